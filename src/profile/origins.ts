// Leads from a function in the code that ran to its place in the source.
import {
  AnyMap,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  type OriginalMapping,
  type TraceMap,
} from "@jridgewell/trace-mapping";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { causeOf } from "../project/disk.js";
import { decode } from "../project/encoding.js";
import { UserError } from "../user-error.js";
import type { ProfileFrame } from "./call-tree.js";
import { isFile, locate } from "./locate.js";
import type { TsxCache } from "./tsx-cache.js";

/** 0-based. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Origin {
  readonly path: string;
  /** Unknown where the code that ran is gone: compiled in memory, or edited since. */
  readonly position?: Position;
}

type OriginFinder = (frame: ProfileFrame) => Origin[];

const MAP_COMMENT = /^\/[/*][#@] *sourceMappingURL=(\S.*?)(?: *\*\/)?\s*$/gm;
const FUNCTION_START = /^(?:\(|async\b|class\b|[\p{ID_Continue}$]+\s*=>)/u;

/** `frames` are all that the profile has of the script. */
export function originFinder(
  script: string,
  frames: readonly ProfileFrame[],
  cwd: string,
  tsx: TsxCache,
): OriginFinder {
  const { text } = decode(fs.readFileSync(script));
  const map = sourceMapOf(script, text);
  if (map) return throughMap(map, cwd);
  if (ranAs(text, frames)) {
    return (frame) => [{ path: script, position: { line: frame.lineNumber, column: frame.columnNumber } }];
  }
  const compiled = tsx.versionsOf(script).find(({ code }) => ranAs(code, frames));
  return compiled ? throughMap(new AnyMap(compiled.map), cwd) : () => [{ path: script }];
}

export function isTopLevel({ functionName, lineNumber, columnNumber }: ProfileFrame): boolean {
  return functionName === "" && lineNumber <= 0 && columnNumber <= 0;
}

/** Whether a function starts in this code wherever a frame says that one does. */
function ranAs(code: string, frames: readonly ProfileFrame[]): boolean {
  const lines = code.split(/\r\n?|[\n\u2028\u2029]/);
  // V8 gives field initializers a name in angle brackets and no start of their own.
  const functions = frames.filter((frame) => !isTopLevel(frame) && !frame.functionName.startsWith("<"));
  return functions.every((frame) => FUNCTION_START.test(lines[frame.lineNumber]?.slice(frame.columnNumber) ?? ""));
}

function sourceMapOf(script: string, text: string): TraceMap | undefined {
  const reference = [...text.matchAll(MAP_COMMENT)].at(-1)?.[1] ?? "";
  const inline = /^data:[^,]*;base64,(.*)/.exec(reference)?.[1];
  try {
    if (inline) return new AnyMap(Buffer.from(inline, "base64").toString(), pathToFileURL(script).href);
    const file = [path.resolve(path.dirname(script), decodeURIComponent(reference)), `${script}.map`].find(isFile);
    return file ? new AnyMap(decode(fs.readFileSync(file)).text, pathToFileURL(file).href) : undefined;
  } catch (error) {
    throw new UserError(`The source map of ${script} cannot be read: ${causeOf(error)}`);
  }
}

function throughMap(map: TraceMap, cwd: string): OriginFinder {
  const files = new Map(map.resolvedSources.map((source) => [source, locate(source, cwd)]));
  return (frame) => {
    // A bundle has one top level for all its modules.
    if (isTopLevel(frame)) return [...files.values()].flatMap((file) => (file ? [{ path: file }] : []));
    const found = mapped(map, frame);
    const file = found?.source ? files.get(found.source) : undefined;
    return found && file ? [{ path: file, position: { line: found.line - 1, column: found.column } }] : [];
  };
}

function mapped(map: TraceMap, frame: ProfileFrame): OriginalMapping | undefined {
  if (frame.lineNumber < 0 || frame.columnNumber < 0) return undefined;
  const start = { line: frame.lineNumber + 1, column: frame.columnNumber };
  // The generator that tsc makes of an async function has no mapping; the first statement in it has.
  const firstStatement = { line: start.line + 1, column: 0, bias: LEAST_UPPER_BOUND } as const;
  return [start, firstStatement]
    .map((needle) => originalPositionFor(map, needle))
    .find((at): at is OriginalMapping => at.source !== null);
}
