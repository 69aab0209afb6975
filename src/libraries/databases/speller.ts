import type { ts } from "../../compiler/ts.js";
import type { Editor } from "../../edit/index.js";
import type { Speller } from "./model.js";

/** Writes a query that will stand at `at`. */
export function spellerAt(editor: Editor, at: ts.Node, own: Partial<Speller> = {}): Speller {
  return {
    copy: editor.copy,
    quote: editor.quote,
    importName: (module, name) => editor.importName(module, name, at),
    parameter: (wanted) => editor.freshName([wanted], at),
    ...own,
  };
}
