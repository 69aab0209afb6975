// Which files can have an entry under a key of the project-wide index.
import type { ts } from "../../compiler/ts.js";
import { entriesIn, type EntryKind } from "./file-index.js";

export interface FileSearch {
  /** The file has this word. With `mayMatch`, it only spares the parser: both must hold for every spelling of an entry. */
  readonly word: string | undefined;
  mayMatch(text: string): boolean;
  matches(file: ts.SourceFile): boolean;
  /** Where there is a tree already, `matches` takes less time than `mayMatch`. */
  readonly isQuickInTree: boolean;
}

export function indexKey(kind: EntryKind, name: string): string {
  return `${kind} ${name}`;
}

function patternOf(kind: EntryKind, name: string): RegExp | undefined {
  const spelled = name.replace(/[^\w]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  switch (kind) {
    case "accessor":
      return new RegExp(String.raw`\b[gs]et\s*(?:/[/*]|\[?\s*["'\x60]?${spelled}(?!\w))|definePropert`);
    case "write":
      return new RegExp(String.raw`${spelled}(?![\w(])|assign|setPrototypeOf`);
    case "assignment":
      return new RegExp(String.raw`${spelled}\s*(?:(?:\?\?|\|\||&&)?=(?![=>])|/[/*]|\)|as\b)`);
    case "deletion":
      return /(?<!\.)\bdelete\b(?!\(\))/;
    case "bulk-write":
      return name === "[]" ? /\](?:\s|\)|!|as \w+)*(?:=(?![=>])|\/[/*])/ : undefined;
    case "module":
    case "default-import":
      return new RegExp(String.raw`${spelled}(?:/index)?(?:\.\w+)?["']`);
    case "import":
      return new RegExp(String.raw`["'\x60]${spelled}["'\x60/]`);
    case "class-member":
    case "subclass":
      return /\bclass\b/;
    default:
      return undefined;
  }
}

export function searchFor(key: string): FileSearch {
  const kind = key.slice(0, key.indexOf(" ")) as EntryKind;
  const name = key.slice(kind.length + 1);
  const pattern = patternOf(kind, name);
  return {
    word: /\w+/.exec(name)?.[0],
    mayMatch: (text) => pattern?.test(text) ?? true,
    matches: (file) => entriesIn(file, kind, name).length > 0,
    isQuickInTree: ["accessor", "class-member", "subclass", "write", "assignment"].includes(kind),
  };
}
