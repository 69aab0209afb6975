import { ts } from "ts-morph";
import { walk } from "../../src/analysis/syntax/nodes.js";
import { applyEdits, NameRegistry, recordChange, removeOrphans } from "../../src/edit/index.js";

export function parse(text, fileName = "a.ts") {
  const file = ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest, true);
  const first = (test, wanted) => {
    let found;
    walk(file, (node) => {
      if (!found && node !== file && test(node)) found = node;
    });
    if (!found) throw new Error(`No node for ${wanted}`);
    return found;
  };
  return {
    file,
    statement: (start) => first((node) => ts.isStatement(node) && node.getText().startsWith(start), start),
    expression: (code) => first((node) => ts.isExpression(node) && node.getText() === code, code),
  };
}

/** The text after one pass that takes every change. Each change gets the editor and the ways to find nodes. */
export function edit(text, changes, fileName) {
  const source = parse(text, fileName);
  const names = new NameRegistry();
  const edits = [changes].flat().flatMap((change) => {
    const recorded = recordChange(source.file, (editor) => change(editor, source), names);
    recorded.reserveNames();
    return recorded.files.get(source.file)?.edits ?? [];
  });
  return applyEdits(text, removeOrphans(source.file, edits));
}
