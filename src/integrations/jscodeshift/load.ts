// Makes a user's jscodeshift transform a step of our pipeline.
import { createJiti } from "jiti";
import jscodeshift, { type API, type FileInfo, type Options, type Parser } from "jscodeshift";
import fs from "node:fs";
import path from "node:path";
import { carryChange, withLineFeeds } from "../../git/lines.js";
import type { TextTransform } from "../../pipeline/types.js";
import { messageOf, UserError } from "../../user-error.js";

type TransformFunction = (file: FileInfo, api: API, options: Options) => unknown;

interface TransformModule {
  readonly transform: TransformFunction;
  readonly parser: string | Parser | undefined;
}

interface Setting {
  readonly cwd: string;
  /** The transform's third argument. */
  readonly options?: Options;
  /** Gets what the transform says through `api.report`. */
  readonly report?: (sentence: string) => void;
}

async function importModule(file: string, name: string): Promise<TransformModule> {
  if (!fs.existsSync(file)) throw new UserError(`${name}: no such transform.`);
  const jiti = createJiti(import.meta.url, { fsCache: false });
  const exports = await jiti.import<{ default?: unknown; parser?: string | Parser }>(file).catch((error: unknown) => {
    throw new UserError(`${name}: could not be loaded: ${messageOf(error)}`);
  });
  const transform: unknown = typeof exports.default === "function" ? exports.default : exports;
  if (typeof transform !== "function") throw new UserError(`${name}: a jscodeshift transform exports a function.`);
  return { transform: transform as TransformFunction, parser: exports.parser };
}

/** One run covers files of every kind, and `<T>(x)` means one thing in .ts and another in .tsx. */
function parserFor(file: string): string {
  if (file.endsWith(".tsx")) return "tsx";
  return /\.[cm]?ts$/.test(file) ? "ts" : "babel";
}

/** jscodeshift prints every line with the platform's line end. */
function withLineEndsOf(original: string, output: string): string {
  return carryChange(withLineFeeds(original), withLineFeeds(output), original) ?? output;
}

export async function loadJscodeshiftTransform(
  file: string,
  { cwd, options, report }: Setting,
): Promise<TextTransform> {
  const { transform, parser } = await importModule(path.resolve(cwd, file), file);
  return {
    name: path.parse(file).name,
    summary: `The jscodeshift transform ${path.basename(file)} makes this change.`,
    async apply(target, source) {
      const relative = path.relative(cwd, target);
      const j = jscodeshift.withParser(parser ?? parserFor(target));
      const api: API = { j, jscodeshift: j, stats() {}, report: (message) => report?.(`${relative}: ${message}`) };
      const output = await transform({ path: relative, source }, api, { ...options });
      if (!output) return undefined;
      if (typeof output !== "string") throw new Error("it must return the new source as a string");
      return withLineEndsOf(source, output);
    },
  };
}
