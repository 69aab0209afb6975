import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";
import fs from "node:fs";
import path from "node:path";
import { LineIndex } from "../pipeline/lines.js";
import { causeOf } from "../project/disk.js";
import { decode } from "../project/encoding.js";
import { UserError } from "../user-error.js";
import { isModulePath, requireDefault } from "./module.js";

/** What a configuration file holds, not yet checked. Errors call the file `name`. */
export function readConfig(file: string, name: string): unknown {
  if (isModulePath(file)) return requireDefault(file, file, name);
  if (/\.(ya?ml|toml)$/.test(file)) throw new UserError(`${name}: a configuration is JSON, JavaScript or TypeScript.`);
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

function parseJson(text: string, name: string): unknown {
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (!first) return value === undefined ? {} : value;

  const { line, column } = new LineIndex(text).position(first.offset);
  const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
  const found = text.slice(first.offset, first.offset + Math.min(first.length, 30));
  const where = found === "" ? "at the end of the file" : `at ${found}`;
  throw new UserError(`${name}:${line}:${column}: not valid JSON: ${cause.toLowerCase()} ${where}`);
}
