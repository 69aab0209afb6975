// Gets V8 ready for the compiler: 9 MB of JavaScript, most of which runs too briefly to repay careful optimisation.
import Module from "node:module";
import v8 from "node:v8";
import vm from "node:vm";
import { loadCompilerFromCache } from "../compiler/code-cache.js";
import { compilerFlags } from "./v8-flags.js";

export function warmUp(): void {
  // For the pipeline to call between projects. Only a new context or thread gets the function.
  v8.setFlagsFromString("--expose-gc");
  globalThis.gc ??= vm.runInNewContext("gc");
  for (const flag of compilerFlags()) v8.setFlagsFromString(flag);
  // Node 22 and later have a code cache of their own, which bin/codemod.js turns on.
  if (!("enableCompileCache" in Module) && !process.env.NODE_DISABLE_COMPILE_CACHE) loadCompilerFromCache();
}
