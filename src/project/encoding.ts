// Bytes to text and back, so that what was not edited is saved as it was found.
import { isAscii, isUtf8 } from "node:buffer";
import type { Encoding } from "./types.js";

interface Format {
  readonly encoding: Encoding;
  readonly bom: boolean;
  /** UTF-8 with stray bytes in it. In the text, each is a lone surrogate from U+DC80 to U+DCFF. */
  readonly mixed: boolean;
}

export interface Decoded extends Format {
  readonly text: string;
}

const BOM = "\uFEFF";
const STRAY_BASE = 0xdc00;
const STRAY = /([\udc80-\udcff])/u;
const SEQUENCE_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

export function decode(content: Uint8Array): Decoded {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const mark = bytes.length % 2 === 0 ? bytes.toString("hex", 0, 2) : "";
  if (mark === "fffe") return withoutBom(bytes.toString("utf16le"), "utf16le");
  if (mark === "feff") return withoutBom(Buffer.from(bytes).swap16().toString("utf16le"), "utf16be");
  // Latin-1 is decoded by copying, in half the time.
  if (isAscii(bytes)) return withoutBom(bytes.toString("latin1"), "utf8");
  return isUtf8(bytes) ? withoutBom(bytes.toString("utf8"), "utf8") : decodeLegacy(bytes);
}

function withoutBom(text: string, encoding: Encoding, mixed = false): Decoded {
  const bom = text.startsWith(BOM);
  return { text: bom ? text.slice(1) : text, encoding, bom, mixed };
}

function decodeLegacy(bytes: Buffer): Decoded {
  const latin1 = bytes.toString("latin1");
  let mixed = false;
  const escaped = latin1.replace(SEQUENCE_OR_BYTE, (run) => {
    const sequence = Buffer.from(run, "latin1");
    if (!isUtf8(sequence)) return String.fromCharCode(...[...sequence].map((byte) => STRAY_BASE + byte));
    mixed = true;
    return sequence.toString("utf8");
  });
  return withoutBom(mixed ? escaped : latin1, "latin1", mixed);
}

export function canEncode(text: string, format: Format): boolean {
  return format.encoding !== "latin1" || format.mixed || !/[\u0100-\uffff]/.test(text);
}

export function encode(text: string, { encoding, bom, mixed }: Format): Uint8Array {
  const marked = bom ? BOM + text : text;
  if (mixed) return Buffer.concat(marked.split(STRAY).map(encodeMixedPart));
  return encoding === "utf16be" ? Buffer.from(marked, "utf16le").swap16() : Buffer.from(marked, encoding);
}

function encodeMixedPart(part: string, index: number): Buffer {
  const isStray = index % 2 === 1;
  return isStray ? Buffer.of(part.charCodeAt(0) - STRAY_BASE) : Buffer.from(part);
}
