// `// codemod-ignore [transform…]` above a statement, and `// codemod-ignore-file [transform…]`.
import { siblingsOf, walk } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import type { Span, TextEdit } from "../edit/types.js";

const MARK = "codemod-ignore";
const DIRECTIVE = /^(?:\/\/+|\/\*+)[\s*]*codemod-ignore(-file)?(?![\w-])(.*)/;

interface Silence extends Span {
  /** Empty for every transform. */
  readonly transforms: readonly string[];
}

type IgnoreTest = (transform: string, span: Span) => boolean;

/** A comment that names no known transform silences all: its words are a reason, or a typing mistake. */
export function ignoreTestFor(file: ts.SourceFile, known: readonly string[]): IgnoreTest {
  const silences = file.text.includes(MARK) ? silencesIn(file, known) : [];
  return (transform, span) =>
    silences.some(
      ({ start, end, transforms }) =>
        start <= span.start && span.end <= end && (transforms.length === 0 || transforms.includes(transform)),
    );
}

function silencesIn(file: ts.SourceFile, known: readonly string[]): Silence[] {
  const silences: Silence[] = [];
  walk(file, (node) => {
    if (node === file) return true;
    for (const comment of ts.getLeadingCommentRanges(file.text, node.pos) ?? []) {
      const [directive, wholeFile, rest = ""] = DIRECTIVE.exec(file.text.slice(comment.pos, comment.end)) ?? [];
      if (!directive) continue;
      const words = rest.replace(/\s--.*|\*\/$/, "").split(/[\s,:]+/);
      const { pos: start, end } = wholeFile ? file : node;
      silences.push({ start, end, transforms: words.filter((word) => known.includes(word)) });
    }
    return file.text.slice(node.pos, node.end).includes(MARK);
  });
  return silences;
}

/** The edit that silences a transform at an offset: a comment above the innermost statement that starts a line. */
export function ignoreCommentAt(file: ts.SourceFile, offset: number, transform: string): TextEdit {
  const { text } = file;
  const lineStartOf = (at: number): number => text.slice(0, at).lastIndexOf("\n") + 1;
  const indentOf = (node: ts.Node): string => text.slice(lineStartOf(node.getStart()), node.getStart());
  const holders = holdersOf(file, offset);
  const holder = holders.findLast((node) => indentOf(node).trim() === "") ?? holders[0] ?? file;
  const lineEnd = /\r?\n/.exec(text.slice(holder.getStart()))?.[0] ?? /\r?\n/.exec(text)?.[0] ?? "\n";
  const comment = `// ${MARK} ${transform}${lineEnd}`;
  const indent = indentOf(holder);
  if (indent.trim() !== "") return { start: holder.getStart(), end: holder.getStart(), text: lineEnd + comment };

  // Another tool's comment for the next line has to stay next to that line.
  const above = ts.getLeadingCommentRanges(text, holder.pos)?.at(-1);
  const isDirective = above && /-next-line|prettier-ignore|biome-ignore/.test(text.slice(above.pos, above.end));
  const start = lineStartOf(isDirective ? above.pos : holder.getStart());
  return { start, end: start, text: indent + comment };
}

/** The statements and class members around an offset, outermost first. */
function holdersOf(file: ts.SourceFile, offset: number): ts.Node[] {
  const holders: ts.Node[] = [];
  walk(file, (node) => {
    if (offset < node.pos || node.end <= offset) return false;
    if (node !== file && (siblingsOf(node) || (ts.isClassLike(node.parent) && ts.isClassElement(node))))
      holders.push(node);
    return true;
  });
  return holders;
}
