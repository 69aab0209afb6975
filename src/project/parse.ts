// Parsing, and the parsed files that programs and runs share.
import { forceChecking } from "../compiler/internals.js";
import { ts } from "../compiler/ts.js";
import { checkHeap } from "../heap.js";
import { isStackOverflow, MAX_DEPTH } from "./limits.js";
import { isDeclarationPath } from "./source-names.js";

/** What a tree takes for each character: of dense code, and of declarations, which are mostly comments. */
const HEAP_PER_CHARACTER = { code: 60, declarations: 10 };

const optedOut = new WeakSet<ts.SourceFile>();
const optedIn = new WeakSet<ts.SourceFile>();

/** Gives nothing for a file that is nested too deeply. */
export function parse(path: string, text: string, options: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
  const isDeclaration = isDeclarationPath(path);
  checkHeap(text.length * HEAP_PER_CHARACTER[isDeclaration ? "declarations" : "code"]);
  // JSDoc is only parsed in JavaScript, where the compiler has to link it up.
  const hasJsDoc = /\.[cm]?jsx?$/.test(path);
  try {
    const file = ts.createSourceFile(path, text, options, hasJsDoc);
    if (isDeclaration) return file;
    alwaysCheck(file);
    return linkParents(file) ? file : undefined;
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    // The parser keeps its state in globals, and clears them only when it gets to the end of a file.
    ts.createSourceFile("empty.ts", "", options);
    return undefined;
  }
}

/** Lets the check of a change see into JavaScript and `@ts-nocheck` files too. */
function alwaysCheck(file: ts.SourceFile): void {
  const stated = forceChecking(file);
  if (stated !== undefined) (stated ? optedIn : optedOut).add(file);
}

/** Whether the project's own compiler reports type errors in this file. */
export function isTypeChecked(file: ts.SourceFile, options: ts.CompilerOptions): boolean {
  if (optedOut.has(file)) return false;
  return !(file.flags & ts.NodeFlags.JavaScriptFile) || optedIn.has(file) || options.checkJs === true;
}

/** Sets `parent` throughout, without recursion. False if the tree is too deep. */
function linkParents(file: ts.SourceFile): boolean {
  const nodes: ts.Node[] = [file];
  const depths = [0];
  let parent: ts.Node | undefined;
  let depth = 0;
  const visit = (child: ts.Node): void => {
    (child as { parent: ts.Node | undefined }).parent = parent;
    nodes.push(child);
    // The compiler walks a long `a + b + c` without recursion.
    const isChain = child.kind === ts.SyntaxKind.BinaryExpression && parent?.kind === child.kind;
    depths.push(isChain ? depth : depth + 1);
  };
  while ((parent = nodes.pop())) {
    depth = depths.pop() as number;
    if (depth > MAX_DEPTH) return false;
    ts.forEachChild(parent, visit);
  }
  return true;
}

interface Entry {
  /** The text, or something shorter that changes when the text does. */
  readonly version: string;
  readonly file: ts.SourceFile | undefined;
  lastUsed: number;
}

const KEPT_FOR = 8;
const WORTH_COLLECTING = 100;

/** Parsed and bound files. Keeps declarations from project to project, and sources while the project is the same. */
export class ParseCache {
  private readonly entries = new Map<string, Entry>();
  private project = "";
  private clock = 0;

  enter(project: string): void {
    const before = this.entries.size;
    for (const [key, { file, lastUsed }] of this.entries) {
      const isLeftBehind = project !== this.project && !file?.isDeclarationFile;
      if (isLeftBehind || lastUsed < this.clock - KEPT_FOR) this.entries.delete(key);
    }
    this.project = project;
    // Left to itself, V8 lets the heap grow to four projects' size first. The command line provides `gc`.
    if (before - this.entries.size >= WORTH_COLLECTING) globalThis.gc?.();
  }

  /** Ages what is kept. Called for a run that builds a program, since one that does not uses nearly nothing. */
  tick(): void {
    this.clock++;
  }

  get(key: string, version: string, create: () => ts.SourceFile | undefined): ts.SourceFile | undefined {
    let entry = this.entries.get(key);
    if (entry?.version !== version) this.entries.set(key, (entry = { version, file: create(), lastUsed: 0 }));
    entry.lastUsed = this.clock;
    return entry.file;
  }
}
