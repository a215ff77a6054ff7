// The sieve's own thread: a recipe comes in, and its scene goes out.

import { sceneOf } from "./scene.js";

self.onmessage = ({ data }) => {
  const scene = sceneOf(data.recipe, data.stops);
  const { components, polynomial } = scene;
  const transfer = [components.bytes, polynomial.bytes, polynomial.roots].map((b) => b.buffer);
  self.postMessage(scene, { transfer });
};
