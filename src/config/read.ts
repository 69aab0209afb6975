import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { isModuleNamespaceObject } from "node:util/types";
import { causeOf } from "../project/disk.js";
import { decode } from "../project/encoding.js";
import { messageOf, UserError } from "../user-error.js";

/** What a configuration file holds, not yet checked. Errors call the file `name`. */
export function readConfig(file: string, name: string): unknown {
  if (/\.[cm]?js$/.test(file)) return requireDefault(file, file, name);
  if (/\.([cm]?ts|ya?ml|toml)$/.test(file)) throw new UserError(`${name}: a configuration is JSON or JavaScript.`);
  const value = parseJson(readText(file, name), name);
  return path.basename(file) === "package.json" ? (value as { codemod?: unknown } | null)?.codemod : value;
}

function readText(file: string, name: string): string {
  try {
    return decode(fs.readFileSync(file)).text;
  } catch (error) {
    throw new UserError(`${name}: cannot be read: ${causeOf(error)}`);
  }
}

/** The default export of an ES module, or the exports of a CommonJS one. `from` is the file that names it. */
export function requireDefault(specifier: string, from: string, name: string): unknown {
  let exports: { default?: unknown; __esModule?: boolean } | undefined;
  try {
    exports = createRequire(from)(specifier);
  } catch (error) {
    const awaits = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_REQUIRE_ASYNC_MODULE";
    const cause = awaits ? "it must not use await at its top level." : messageOf(error).split("\n")[0];
    throw new UserError(`${name}: could not be loaded: ${cause}`);
  }
  if (!isModuleNamespaceObject(exports) && !exports?.__esModule) return exports;
  if (exports?.default === undefined) throw new UserError(`${name}: has no default export.`);
  return exports.default;
}

function parseJson(text: string, name: string): unknown {
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (!first) return value === undefined ? {} : value;

  const lines = text.slice(0, first.offset).split(/\r\n?|\n/);
  const column = (lines.at(-1) ?? "").length + 1;
  const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
  const found = text.slice(first.offset, first.offset + Math.min(first.length, 30));
  const where = found === "" ? "at the end of the file" : `at ${found}`;
  throw new UserError(`${name}:${lines.length}:${column}: not valid JSON: ${cause.toLowerCase()} ${where}`);
}
