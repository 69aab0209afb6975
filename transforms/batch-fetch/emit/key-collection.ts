// Spells the code that collects the keys: one expression where that will do, else a copy of the loops' skeleton.
import { declaredTypeOf, type Loop } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, type Editor, spellBlock } from "../../../src/edit/index.js";
import type { Test } from "../match/guards.js";
import type { Step } from "../prove/key-slice.js";
import { asExpression } from "./key-expression.js";
import { type Collector, keysName, pattern, spellKey, spellKeysType } from "./key-syntax.js";

interface Collection {
  readonly statements: readonly string[];
  /** An expression for the keys, as an array or a Set. */
  readonly keys: string;
}

export function collectKeys(collector: Collector, noun: string): Collection {
  const keys = nullGuards(collector).length === 0 && asExpression(collector);
  if (keys) return { statements: [], keys };
  const { editor, context } = collector;
  const wanted = keysName(collector.keys);
  const name = editor.freshName([wanted, camelCase(noun, wanted), camelCase("wanted", wanted)], context.anchor);
  const push = [...nullGuards(collector), `${name}.push(${spellKey(editor, collector.keys)});`];
  const declaration = `const ${name}${editor.typed(arrayType(collector))} = [];`;
  return { statements: [declaration, ...spellSteps(collector, collector.slice.steps, push, false)], keys: name };
}

/** The helper drops a lone key that is null, but cannot see into an object of several. */
function nullGuards({ keys, editor }: Collector): string[] {
  const nullable = keys.length > 1 ? keys.filter((key) => key.nullable) : [];
  return nullable.map((key) => `if (${editor.operand(key.node)}${key.path} == null) continue;`);
}

/** Without a type, the array takes its element type from what is pushed. */
function arrayType({ context: { analysis, anchor }, keys, slice }: Collector): string {
  const types = keys.map(({ node, path, type }) => {
    const isUnchecked = slice.skipped.length > 0 && !path && keys.length === 1;
    return (isUnchecked && declaredTypeOf(analysis, node)) || type;
  });
  return (
    spellKeysType(
      analysis,
      keys.map(({ name }, i) => [name, types[i]]),
      anchor,
    ) ?? ""
  );
}

function spellSteps(collector: Collector, steps: readonly Step[], last: readonly string[], inLoop: boolean): string[] {
  const [step, ...rest] = steps;
  if (!step) return [...last];
  const following = spellSteps(collector, rest, last, inLoop || step.kind === "loop");
  const block = (header: string): string[] => [spellBlock(header, following)];
  const { editor } = collector;
  if (step.kind === "loop") return block(header(collector, step.loop));
  if (step.kind === "variable") {
    return [`const ${pattern(collector, step.node.name)} = ${editor.copy(step.value)};`, ...following];
  }
  if (!inLoop) return block(`if (${spellTest(editor, step, step.holds)})`);
  return [`if (${spellTest(editor, step, !step.holds)}) ${step.endsLoop ? "break" : "continue"};`, ...following];
}

function spellTest(editor: Editor, { node, labels }: Test, truthy: boolean): string {
  const comparisons = labels?.map((label) => `${editor.operand(node)} ${truthy ? "===" : "!=="} ${editor.copy(label)}`);
  if (comparisons) return comparisons.join(truthy ? " || " : " && ");
  return truthy ? editor.copy(node) : editor.negation(node);
}

function header(collector: Collector, loop: Loop): string {
  const { editor, context, slice } = collector;
  if (ts.isForStatement(loop.node)) {
    const { initializer, condition, incrementor } = loop.node;
    return `for (${[initializer, condition, incrementor].map((part) => (part ? editor.copy(part) : "")).join("; ")})`;
  }
  const { source, item, index } = loop;
  if (!source || !item) throw new Error("a loop without a list cannot be repeated");
  const named = loop === context.outer ? collector.listName : undefined;
  // The compiler lets a loop's variable go unused only under such a name.
  const isUnused = ts.isIdentifier(item.name) && !slice.used.has(item);
  const variable = (isUnused ? "_" : "") + pattern(collector, item.name);
  if (index && slice.used.has(index)) {
    return `for (const [${editor.copy(index.name)}, ${variable}] of ${named ?? editor.operand(source)}.entries())`;
  }
  return `for (const ${variable} ${loop.kind === "forIn" ? "in" : "of"} ${named ?? editor.copy(source)})`;
}
