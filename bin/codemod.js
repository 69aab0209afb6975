#!/usr/bin/env node
import { existsSync } from "node:fs";
import module from "node:module";
import { fileURLToPath } from "node:url";

const entry = new URL("../dist/src/cli/start.js", import.meta.url);

/** A published package has dist/; a fresh checkout builds it here. */
async function build() {
  try {
    await import("../scripts/build.js");
  } catch (error) {
    const checkout = fileURLToPath(new URL("..", import.meta.url));
    console.error(`codemod is not built: run "npm install" and "npm run build" in ${checkout}\n${error.message}`);
    process.exit(2);
  }
}

// From Node 22, later runs skip compiling the compiler.
module.enableCompileCache?.();
if (!existsSync(entry)) await build();
await import(entry.href);
