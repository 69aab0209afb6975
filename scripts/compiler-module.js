/**
 * A module that takes ts-morph's `ts` straight from the compiler's file. Importing the package would also scan and
 * compile 4 MB that the tool never calls, and would put two getters before each of the compiler's functions.
 */
export const COMPILER_MODULE = `import { createRequire } from "node:module";
  const tsMorph = createRequire(import.meta.url).resolve("ts-morph");
  export const ts = { ...createRequire(tsMorph)("@ts-morph/common/dist/typescript.js") };`;
