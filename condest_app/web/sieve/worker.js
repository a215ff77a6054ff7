// The sieve's own thread: a recipe comes in, and its scene goes out.

import { sceneOf } from "./scene.js";

self.onmessage = ({ data }) => {
  // It is copied. Once any buffer has been transferred, V8 checks each access to a typed array.
  self.postMessage(sceneOf(data.recipe, data.words));
};
