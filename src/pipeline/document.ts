// One version of a file, and the way back from its offsets to those of the file as it was found.
import { countWhile } from "../collections.js";
import type { ts } from "../compiler/ts.js";
import { applyEdits, orderEdits } from "../edit/index.js";
import type { Span, TextEdit } from "../edit/types.js";

export interface TracedEdit extends TextEdit {
  /** The change that made it. */
  readonly cause?: Cause;
}

export interface Cause {
  readonly path: string;
  /** Where its finding is, in the file as it was found. */
  readonly place: Span;
}

/** An edit, and where its text lies afterwards. */
interface Patch extends Span {
  readonly edit: TracedEdit;
}

type Parser = (text: string) => ts.SourceFile | undefined;

const LONGEST_TRACED_COPY = 2000;

export class Document {
  private parsed?: { readonly tree: ts.SourceFile | undefined };

  private constructor(
    readonly path: string,
    readonly text: string,
    private readonly treeOf: () => ts.SourceFile | undefined,
    private readonly parse: Parser,
    readonly previous?: Document,
    readonly patches: readonly Patch[] = [],
  ) {}

  static original(path: string, text: string, treeOf: () => ts.SourceFile | undefined, parse: Parser): Document {
    return new Document(path, text, treeOf, parse);
  }

  /** Absent if the text is nested too deeply to parse. */
  get tree(): ts.SourceFile | undefined {
    return (this.parsed ??= { tree: this.treeOf() }).tree;
  }

  get original(): Document {
    return this.previous?.original ?? this;
  }

  edited(edits: readonly TracedEdit[]): Document {
    let shift = 0;
    const patches = orderEdits(edits).map((edit) => {
      const start = edit.start + shift;
      shift += edit.text.length - (edit.end - edit.start);
      return { start, end: start + edit.text.length, edit };
    });
    const text = applyEdits(this.text, edits);
    return new Document(this.path, text, () => this.parse(text), this.parse, this, patches);
  }

  /** Code that a change copied or moved keeps its place; code that it wrote has the place of its finding. */
  placeOf(span: Span): Span {
    if (!this.previous) return span;
    const patch = this.lastPatchFrom(span.start);
    if (!patch || span.end > patch.end) return this.previous.placeOf(this.spanBefore(span));
    const source = this.sourceOfCopy(span, patch, this.previous.text);
    const { cause } = patch.edit;
    if (!source && cause?.path === this.path) return cause.place;
    return this.previous.placeOf(source ?? patch.edit);
  }

  /** The span of the previous version that this one came from. */
  spanBefore({ start, end }: Span): Span {
    return { start: this.offsetBefore(start, start, "start"), end: this.offsetBefore(end, end - 1, "end") };
  }

  /** Where an offset of the previous version went; for replaced text, the start of its replacement. */
  offsetAfter(offset: number): number {
    const patch = this.patches.findLast(({ edit }) => edit.start <= offset);
    if (!patch) return offset;
    return offset < patch.edit.end ? patch.start : patch.end + offset - patch.edit.end;
  }

  private offsetBefore(offset: number, character: number, side: keyof Span): number {
    const patch = this.lastPatchFrom(character);
    if (!patch) return offset;
    return character < patch.end ? patch.edit[side] : patch.edit.end + offset - patch.end;
  }

  /** The last patch that starts at or before the offset. */
  private lastPatchFrom(offset: number): Patch | undefined {
    return this.patches[countWhile(this.patches, ({ start }) => start <= offset) - 1];
  }

  /** Looks for inserted code in what the same change removed, the nth copy at the nth source. */
  private sourceOfCopy(span: Span, patch: Patch, before: string): Span | undefined {
    const { cause } = patch.edit;
    if (span.end - span.start > LONGEST_TRACED_COPY) return undefined;
    const pattern = looselySpaced(this.text.slice(span.start, span.end));
    const siblings = cause ? this.patches.filter(({ edit }) => edit.cause === cause && edit !== patch.edit) : [];
    const sources = [patch, ...siblings].flatMap(({ edit }) => occurrences(pattern, before, edit));
    const earlier = occurrences(pattern, this.text, { start: patch.start, end: span.start }).length;
    return sources[earlier] ?? sources[0];
  }
}

function looselySpaced(code: string): RegExp {
  return new RegExp(code.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+"), "g");
}

function occurrences(pattern: RegExp, text: string, { start, end }: Span): Span[] {
  return [...text.slice(start, end).matchAll(pattern)].map((match) => ({
    start: start + match.index,
    end: start + match.index + match[0].length,
  }));
}
