// The lesson's figures still ask for this here.

import { bidiagonalize as moved } from "./golub_kahan.js";

export const bidiagonalize = moved;
