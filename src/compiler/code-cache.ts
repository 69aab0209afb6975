// Loads the compiler with the bytecode of an earlier run. For Node 20, which keeps none itself.
import { isAscii } from "node:buffer";
import { createHash } from "node:crypto";
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import vm from "node:vm";
import { attempt } from "../attempt.js";
import { requireFromTsMorph } from "./packages.js";

/** A cache file starts with the CPU time of the run that wrote it. */
const HEADER_BYTES = 8;

/** Nothing is loaded until the compiler is required, which a run whose result is cached never does. */
export function loadCompilerFromCache(): void {
  const filename = requireFromTsMorph.resolve("@ts-morph/common/dist/typescript.js");
  const cacheFile = attempt(() => cacheFileFor(filename));
  if (!cacheFile || requireFromTsMorph.cache[filename]) return;
  let exports: unknown;
  const standIn = Object.assign(new Module(filename), { filename, loaded: true });
  requireFromTsMorph.cache[filename] = Object.defineProperty(standIn, "exports", {
    get: () => (exports ??= load(filename, cacheFile)),
  });
}

function load(filename: string, cacheFile: string): unknown {
  const stored = attempt(() => fs.readFileSync(cacheFile));
  const cachedData = stored?.subarray(HEADER_BYTES);
  const bytes = fs.readFileSync(filename);
  // Latin-1 is decoded by copying, in half the time.
  const source = bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
  const script = new vm.Script(Module.wrap(source), { filename, cachedData });
  const compiler = { exports: {} };
  script.runInThisContext()(compiler.exports, createRequire(filename), compiler, filename, path.dirname(filename));

  // V8 compiles a function at its first call, so a much longer run leaves a fuller cache.
  const earlierTime = stored && script.cachedDataRejected === false ? stored.readDoubleLE() : 0;
  process.once("exit", () => {
    const time = process.cpuUsage().user;
    if (time > 2 * earlierTime) attempt(() => save(cacheFile, time, script));
  });
  return compiler.exports;
}

/** The cache is code, so its folder has to be closed to other users. */
function cacheFileFor(compiler: string): string | undefined {
  const user = process.getuid?.();
  const folder = path.join(os.tmpdir(), `perf-codemod-cache-${user ?? "user"}`);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { uid, mode } = fs.lstatSync(folder);
  if (user !== undefined && (uid !== user || mode !== (fs.constants.S_IFDIR | 0o700))) return undefined;
  // V8 itself tells scripts apart by their length alone.
  const { size, mtimeMs } = fs.statSync(compiler);
  const version = [compiler, size, mtimeMs, process.version, process.arch].join("\n");
  return path.join(folder, createHash("sha256").update(version).digest("hex").slice(0, 16));
}

/** V8 does not check what it is given, so a file is put in place whole or not at all. */
function save(cacheFile: string, time: number, script: vm.Script): void {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeDoubleLE(time);
  const temporary = `${cacheFile}.${process.pid}`;
  try {
    fs.writeFileSync(temporary, Buffer.concat([header, script.createCachedData()]), { flush: true });
    fs.renameSync(temporary, cacheFile);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}
