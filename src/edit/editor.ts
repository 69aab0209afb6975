import { isJavaScript } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { copy, fit, negation, operand } from "./copy.js";
import { Draft } from "./draft.js";
import { ChangeNames, type NameRegistry } from "./fresh-names.js";
import { addBeside, Helpers } from "./helpers.js";
import { importName } from "./imports.js";
import { reorder } from "./reorder.js";
import { separatedAt, StatementEditor } from "./statements.js";
import { quoted } from "./style.js";
import type { Editor, FileEdits, HelperModuleFinder, RecordedChange, Span } from "./types.js";

interface OpenFile {
  readonly editor: Editor;
  readonly finish: () => FileEdits;
}

function replaceNode(draft: Draft, target: ts.Node, template: string): void {
  const { text, ...span } = fit(target, template, { start: -1, end: draft.text.length });
  draft.write(span, ts.isExpression(target) ? separatedAt(target, span.start, text) : text);
}

function openFile(
  file: ts.SourceFile,
  names: ChangeNames,
  inFile: Editor["inFile"],
  moduleFor?: HelperModuleFinder,
): OpenFile {
  const draft = new Draft(file);
  const statements = new StatementEditor(draft);
  const helpers = new Helpers(draft, names, () => moduleFor?.(file));
  const editor: Editor = {
    copy,
    operand,
    negation,
    inFile,
    quote: (value) => quoted(value, file),
    typed: (syntax) => (isJavaScript(file) ? "" : syntax),
    replace(target: ts.Node | Span, template) {
      if (!("kind" in target)) draft.write(target, template);
      else if (ts.isStatement(target)) statements.replace(target, template);
      else replaceNode(draft, target, template);
    },
    insertBefore: (anchor, template) => statements.insertBefore(anchor, template),
    insertAfter: (anchor, template) => statements.insertAfter(anchor, template),
    enclose: (target, header, options) => statements.enclose(target, header, options),
    reorder: (nodes, order) => reorder(draft, nodes, order),
    remove: (statement, options) => statements.remove(statement, options?.withComments),
    move: (statement, anchor, replacements) => statements.move(statement, anchor, replacements),
    freshName: (wanted, anchor, except) => names.local(wanted, anchor, except),
    importName: (module, name, at, options) =>
      importName(draft, names, { module, name, at, typeOnly: options?.typeOnly ?? false }),
    addBeside: (declaration, template) => addBeside(draft, declaration, template),
    helper: (wanted, template) => helpers.nameOf(wanted, template),
  };
  const finish = (): FileEdits => {
    statements.finish();
    return { ...draft.finish(), helpers: helpers.pasted };
  };
  return { editor, finish };
}

/** Runs one change's rewrite and gives its edits. Nothing is reserved, and no text changes, until the caller says so. */
export function recordChange(
  file: ts.SourceFile,
  rewrite: (editor: Editor) => void,
  registry: NameRegistry,
  moduleFor?: HelperModuleFinder,
): RecordedChange {
  const names = new ChangeNames(registry);
  const opened = new Map<ts.SourceFile, OpenFile>();
  const inFile = (source: ts.SourceFile): Editor => {
    const open = opened.get(source) ?? openFile(source, names, inFile, moduleFor);
    opened.set(source, open);
    return open.editor;
  };
  rewrite(inFile(file));
  const files = [...opened].map(([source, { finish }]) => [source, finish()] as const);
  return { files: new Map(files.filter(([, { edits }]) => edits.length > 0)), reserveNames: () => names.reserve() };
}
