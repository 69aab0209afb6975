// The functions of a source file, as a profile names and places them.
import fs from "node:fs";
import { ts } from "../compiler/ts.js";
import { decode } from "../project/encoding.js";
import type { Position } from "./origins.js";

/** A function with a body, or the file for its top level. */
export type Scope = ts.FunctionLikeDeclaration | ts.SourceFile;

export class SourceFunctions {
  readonly file: ts.SourceFile;
  /** In source order, so each comes before those within it. */
  private readonly functions: ts.FunctionLikeDeclaration[] = [];

  constructor(path: string) {
    this.file = ts.createSourceFile(path, decode(fs.readFileSync(path)).text, ts.ScriptTarget.Latest, true);
    const pending: ts.Node[] = [this.file];
    for (const node of pending) {
      if (ts.isFunctionLike(node) && "body" in node && node.body) this.functions.push(node);
      node.forEachChild((child) => void pending.push(child));
    }
    this.functions.sort((a, b) => a.pos - b.pos);
  }

  around({ line, column }: Position): Scope {
    const offset = (this.file.getLineStarts()[line] ?? Infinity) + column;
    return (
      this.functions.findLast((node) => node.pos <= offset && offset < node.end && node.getStart() <= offset) ??
      this.file
    );
  }

  /** The functions that V8 would call by this name; for "", the anonymous ones. */
  named(frameName: string): ts.FunctionLikeDeclaration[] {
    const name = frameName.replace(/^.*[ .]/, "");
    return this.functions.filter((node) => nameOf(node) === name);
  }
}

function nameOf(node: ts.FunctionLikeDeclaration): string {
  const name = ts.getNameOfDeclaration(ts.isConstructorDeclaration(node) ? node.parent : node);
  return name && "text" in name ? name.text : "";
}
