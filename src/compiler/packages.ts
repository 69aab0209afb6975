// The compiler and its library files lie in a package that only ts-morph is sure to reach.
import { createRequire } from "node:module";

export const requireFromTsMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
