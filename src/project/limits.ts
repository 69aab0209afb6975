// Files that are not worth reading, or not safe to.
import { isUtf8 } from "node:buffer";

export const MAX_BYTES = 4 * 1024 * 1024;
/** The compiler's binder and checker recurse, and run out of stack not far beyond this. */
export const MAX_DEPTH = 600;
export const TOO_LARGE = "larger than 4 MB";
export const TOO_DEEP = "nested too deeply";
export const STACK_OVERFLOW = "Maximum call stack size";

const LONG_LINE = 1000;
const CODE_WORD = /\b(?:function|return|var|let|const|if)\b|=>/g;
const GENERATED_MARK =
  /@generated|\bdo not (?:edit|modify)\b(?! (?:the|these|without))|\bauto-?generated (?:file|code|by|from)\b|\b(?:file|code) (?:is |was |has been )?(?:auto-?|automatically )?generated\b|^\W*(?:auto-?|automatically )generated\W*$|^\W*(?:automatically )?generated (?:by|with|from)\b/im;
const HEADER = /^(?:#!.*)?(?:\s*(?:\/\/.*|\/\*[^]*?\*\/|["']use strict["'];?))*/;
const HEADER_LENGTH = 4000;

export function sizeObjection(bytes: number): string | undefined {
  return bytes > MAX_BYTES ? TOO_LARGE : undefined;
}

export const BINARY = "binary, or UTF-16 without a byte-order mark";

/** Asked before decoding, which is slow on such bytes. A segment of a video ends in `.ts`. */
export function isBinary(bytes: Uint8Array): boolean {
  if (/^(?:fffe|feff)$/.test(Buffer.from(bytes.subarray(0, 2)).toString("hex"))) return false;
  const zero = bytes.subarray(0, 8000).indexOf(0);
  // Further down, a zero byte may stand in a string of an ordinary file.
  return zero >= 0 && (zero < 200 || !isUtf8(bytes));
}

/** Whether bytes are worth decoding as a source file. */
export function isReadable(bytes: Uint8Array): boolean {
  return bytes.length <= MAX_BYTES && !isBinary(bytes);
}

export function textObjection(file: string, text: string): string | undefined {
  if (/\.min\.[cm]?js$/.test(file) || isMinified(text)) return "minified";
  return text.slice(0, 200).includes("\0") ? BINARY : undefined;
}

/** Most of it is code on very long lines. A long string, table or source map in an ordinary file is not that. */
function isMinified(text: string): boolean {
  let packed = 0;
  for (const line of text.split(/[\n\r]/)) {
    if (line.length < LONG_LINE || line.startsWith("//")) continue;
    if ((line.match(CODE_WORD)?.length ?? 0) * 400 > line.length) packed += line.length;
  }
  return packed > text.length / 2;
}

/** Whether the comments at the top say that a tool wrote the file. */
export function hasGeneratedHeader(text: string): boolean {
  return GENERATED_MARK.test(HEADER.exec(text.slice(0, HEADER_LENGTH))?.[0] ?? "");
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes(STACK_OVERFLOW);
}
