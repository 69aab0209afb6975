// Writes the loop's code into the callbacks that fetch the batch.
import { contains, freeReferences } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { Replacements } from "../../../src/edit/copy.js";
import type { Editor } from "../../../src/edit/index.js";
import { type BatchContext, steadyValueOf } from "../context.js";
import type { Writer } from "../sources/model.js";

/** `constants` name values that were read before the callbacks; `declared` are all the names that the change adds. */
export function writerFor(
  context: BatchContext,
  editor: Editor,
  constants: Replacements,
  declared: readonly string[],
): Writer {
  const replacementsIn = (root: ts.Node, given: Replacements = new Map()): Replacements => {
    const replacements = new Map([...constants, ...given]);
    for (const reference of freeReferences(context.analysis, root)) {
      const value = steadyValueOf(context, reference);
      if (value && !given.has(reference)) replacements.set(reference, copy(value));
    }
    return replacements;
  };
  const copy: Writer["copy"] = (node, given) => editor.copy(node, replacementsIn(node, given));
  const taken = new Set([...declared, ...namesInScope(context)]);
  const parameter = (wanted: string, otherwise = wanted): string => {
    let name = taken.has(wanted) ? otherwise : wanted;
    for (let number = 2; taken.has(name); number++) name = otherwise + number;
    taken.add(name);
    return name;
  };
  return { editor, copy, parameter, operand: (node) => editor.operand(node, replacementsIn(node)) };
}

/** The file's own names that a callback's parameter would shadow. */
function namesInScope({ analysis, anchor }: BatchContext): string[] {
  const flags = ts.SymbolFlags.Variable | ts.SymbolFlags.Function | ts.SymbolFlags.Class | ts.SymbolFlags.Alias;
  const isLocal = (symbol: ts.Symbol): boolean =>
    symbol.declarations?.some((it) => contains(anchor.getSourceFile(), it)) ?? false;
  return analysis.checker
    .symbolsInScope(anchor, flags)
    .filter(isLocal)
    .map((symbol) => symbol.name);
}
