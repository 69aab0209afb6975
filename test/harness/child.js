// Runs the programs that execute.js sends, one at a time. Libraries and support files load once; a program's own
// files load afresh.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inspect } from "node:util";
import { toCommonJs } from "./compile.js";
import { instrument, startMeter } from "./meters.js";

const require = createRequire(import.meta.url);
const SOURCE_EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs"];
let job = { sources: new Map() };
let output = [];

const resolveFilename = Module._resolveFilename;
Module._resolveFilename = (request, parent, ...rest) => {
  const isOurs = /^[./]/.test(request) && parent?.filename && !parent.filename.includes("node_modules");
  if (!isOurs) return resolveFilename(request, parent, ...rest);
  const named = path.resolve(path.dirname(parent.filename), request);
  const stem = named.replace(/\.[cm]?jsx?$/, "");
  const options = [named, ...[stem, `${stem}/index`].flatMap((start) => SOURCE_EXTENSIONS.map((end) => start + end))];
  const exists = (file) => job.sources.has(file) || fs.statSync(file, { throwIfNoEntry: false })?.isFile();
  return options.find(exists) ?? resolveFilename(request, parent, ...rest);
};

const loadJavaScript = require.extensions[".js"];
for (const extension of SOURCE_EXTENSIONS) {
  require.extensions[extension] = (module, file) => {
    const own = job.sources.get(file);
    if (own === undefined && extension.endsWith("js")) return loadJavaScript(module, file);
    const text = own === undefined ? fs.readFileSync(file, "utf8") : instrument(file, own, job.meter);
    return module._compile(toCommonJs(file, text, job.compilerOptions), file, "commonjs");
  };
}

for (const name of ["stdout", "stderr"]) {
  process[name].write = (chunk, ...rest) => {
    output.push(`${name}: ${chunk}`);
    rest.find((argument) => typeof argument === "function")?.();
    return true;
  };
}
process.removeAllListeners("warning");
process.on("unhandledRejection", (error) => output.push(`unhandled rejection: ${error}`));
process.on("uncaughtException", (error) => output.push(`uncaught: ${error}`));

function show(value) {
  const text = inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
  // Stack traces hold line numbers, which a rewrite changes.
  return text.replace(/\n\s+at .*?( \{)?$/gm, "$1");
}

async function observe() {
  let run, stop;
  try {
    ({ run } = require(job.entry));
    if (typeof run !== "function") throw new Error(`${job.entry} exports no run()`);
    stop = startMeter(job.meter);
  } catch (error) {
    return { outcome: `did not load: ${error.stack}`, work: 0 };
  }
  try {
    const value = await run();
    return { work: stop(), outcome: `returned ${show(value)}` };
  } catch (error) {
    return { work: stop(), outcome: `threw ${error}` };
  }
}

process.on("disconnect", () => process.exit());
process.on("message", async (next) => {
  [job, output] = [next, []];
  const observation = await observe();
  await nextTurn();
  for (const file of job.sources.keys()) delete require.cache[file];
  process.send({ ...observation, output });
});
