import type { ts } from "../compiler/ts.js";

/** Offsets into a file's text; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface TextEdit extends Span {
  readonly text: string;
  /** Several changes may carry this same edit (an import, a helper); it is applied once, and is in no region. */
  readonly shared?: boolean;
}

export interface EncloseOptions {
  /** The last of several statements in a row. */
  readonly last?: ts.Statement;
  readonly replacements?: ReadonlyMap<ts.Node, string>;
}

/** What one change does to one file. */
export interface FileEdits {
  readonly edits: readonly TextEdit[];
  /** Code that the change puts in braces. No other change may touch it, ends included, in the same pass. */
  readonly claims: readonly Span[];
  /** The helper functions among the edits, each after those that it calls. */
  readonly helpers?: readonly PastedHelper[];
}

export interface PastedHelper {
  readonly wanted: string;
  readonly name: string;
  readonly code: string;
}

/** A module of shared helpers, and how one file spells an import of it. */
export interface HelperModule {
  readonly module: ts.SourceFile;
  readonly specifier: string;
}

export type HelperModuleFinder = (file: ts.SourceFile) => HelperModule | undefined;

export interface RecordedChange {
  readonly files: ReadonlyMap<ts.SourceFile, FileEdits>;
  /** Keeps the change's new names from the changes that are recorded after it. */
  reserveNames(): void;
}

/**
 * Collects the edits of one change in one file.
 *
 * Write new code as a template: lines joined by "\n", a tab for each level of nesting, a semicolon after each
 * statement. The editor gives it the file's indentation, semicolons and line ends. Bring the user's own code into a
 * template only through `copy`, which protects it from that restyling.
 */
export interface Editor {
  /** A node's own text, for use in a template. `replacements` swaps nodes inside it for others; "" omits a statement. */
  copy(node: ts.Node, replacements?: ReadonlyMap<ts.Node, string>): string;
  /** As `copy`, in parentheses unless it can stand before `.` or after `!`. */
  operand(node: ts.Expression, replacements?: ReadonlyMap<ts.Node, string>): string;
  /** The opposite test, as a person would write it: `a !== b`, `!ready`, `!(n > 0)`. */
  negation(node: ts.Expression): string;
  /** A string literal in the file's quotes. */
  quote(value: string): string;
  /** Type syntax such as `: number` or `<K, V>`; empty in a JavaScript file. */
  typed(syntax: string): string;

  /** Replaces a node or a span, adding the parentheses, braces or leading semicolon that its place needs. */
  replace(target: ts.Node | Span, template: string): void;
  /**
   * Puts statements before the statement (above its comments) or arrow function body given, adding braces or
   * `return` where there is no statement list.
   */
  insertBefore(anchor: ts.Statement | ts.ConciseBody, template: string): void;
  insertAfter(anchor: ts.Statement, template: string): void;
  /** Puts a statement, or an arrow function's body whose value is unused, in a block after `header`: `if (ready)`. */
  enclose(target: ts.Statement | ts.Expression, header: string, options?: EncloseOptions): void;
  /** Gives neighbouring operands or statements a new order, which `canReorder` has to allow. */
  reorder(nodes: readonly ts.Node[], order: readonly ts.Node[]): void;
  /** Removes a statement with its line. Its comments stay, unless the change takes them along. */
  remove(statement: ts.Statement, options?: { readonly withComments: boolean }): void;
  /** Moves a statement, with its comments, to before the anchor. */
  move(
    statement: ts.Statement,
    anchor: ts.Statement | ts.ConciseBody,
    replacements?: ReadonlyMap<ts.Node, string>,
  ): void;

  /**
   * The first of the wanted names (else the first, numbered) that a declaration just before `anchor` can take without
   * shadowing or being shadowed. `except` lists identifiers that the change removes or moves.
   */
  freshName(wanted: readonly string[], anchor: ts.Node, except?: readonly ts.Node[]): string;
  /** Imports (or requires) a name unless the file has it already, and gives the expression that reaches it at `at`. */
  importName(module: string, name: string, at: ts.Node, options?: { readonly typeOnly?: boolean }): string;
  /**
   * Gives the name of a top-level helper: the file's own copy, the one in the package's helper module,
   * or a new one. Only a single function declaration that uses nothing but globals and other helpers is shared between
   * files. Ask for those other helpers inside `template`, which is called several times.
   */
  helper(wanted: string, template: (name: string) => string): string;
  /** Adds a member or a top-level statement after this one. Several changes may add the same; it is added once. */
  addBeside(declaration: ts.Node, template: string): void;
  /** The editor for another file of the same change. */
  inFile(file: ts.SourceFile): Editor;
}
