// The sieve's own thread: a recipe comes in, and its scene goes out.

import { sceneOf } from "./scene.js";

self.onmessage = ({ data }) => {
  const scene = sceneOf(data.recipe, data.words);
  self.postMessage(scene, { transfer: [scene.components.bytes.buffer] });
};
