// Reading a file that the run may change.
import { parseErrorsIn } from "../compiler/internals.js";
import type { ts } from "../compiler/ts.js";
import { causeOf, type Disk } from "./disk.js";
import { decode, type Decoded } from "./encoding.js";
import { BINARY, hasGeneratedHeader, isBinary, sizeObjection, textObjection } from "./limits.js";

export interface Source extends Decoded {
  readonly bytes: Uint8Array;
}

/** A file's contents, the reason why it is skipped, or nothing for one that a tool wrote. */
export function readSource(disk: Disk, path: string): Source | { readonly skipped: string } | undefined {
  const tooLarge = sizeObjection(disk.size(path));
  if (tooLarge) return { skipped: tooLarge };
  try {
    const bytes = disk.bytes(path);
    if (isBinary(bytes)) return { skipped: BINARY };
    const decoded = decode(bytes);
    if (hasGeneratedHeader(decoded.text)) return undefined;
    const skipped = textObjection(path, decoded.text);
    return skipped ? { skipped } : { ...decoded, bytes };
  } catch (error) {
    return { skipped: `cannot be read: ${causeOf(error)}` };
  }
}

export function syntaxErrorIn(
  file: ts.SourceFile,
  errors: readonly ts.DiagnosticWithLocation[] = parseErrorsIn(file),
): string | undefined {
  if (!errors[0]) return undefined;
  const { line, character } = file.getLineAndCharacterOfPosition(errors[0].start);
  return `syntax error at ${line + 1}:${character + 1}`;
}
