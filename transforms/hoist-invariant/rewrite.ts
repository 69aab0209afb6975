// Turns a planned hoist into a finding and its edits.
import {
  allOf,
  type Analysis,
  canRunBefore,
  constantsAbove,
  enclosingFunction,
  explained,
  isPath,
  mention,
  type Overhead,
  rate,
  referencesTo,
  refuse,
  sameValueSyntax,
  spanOf,
  variablesOf,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/types.js";
import type { Finding } from "../../src/transform.js";
import { namesFor } from "./names.js";
import { type Hoist, loopsLeft } from "./plan.js";
import { constStatementOf } from "./sites.js";

/** Gives a `const`'s variables names that are free before the loop, renaming those that are not. */
function claimNames(
  analysis: Analysis,
  editor: Editor,
  { value, anchor }: Pick<Hoist, "value" | "anchor">,
): { names: string[]; renamed: Map<ts.Node, string> } {
  const renamed = new Map<ts.Node, string>();
  const names = variablesOf(value.parent as ts.VariableDeclaration).map((variable) => {
    const { text } = variable.name;
    const uses = referencesTo(analysis, variable);
    const alternatives = ts.isBindingElement(variable) ? [] : namesFor(analysis, value);
    const name = editor.freshName([text, ...alternatives], anchor, [variable.name, ...uses]);
    if (name === text) return name;
    const isShorthand =
      ts.isBindingElement(variable) && ts.isObjectBindingPattern(variable.parent) && !variable.propertyName;
    renamed.set(variable.name, isShorthand ? `${text}: ${name}` : name);
    for (const use of uses) editor.replace(use, name);
    return name;
  });
  return { names, renamed };
}

export function hoistEagerly(
  analysis: Analysis,
  editor: Editor,
  leader: Pick<Hoist, "statement" | "value" | "anchor">,
  repeats: readonly Hoist[],
): void {
  const { statement, value, anchor } = leader;
  let name: string;
  if (statement) {
    const { names, renamed } = claimNames(analysis, editor, leader);
    editor.move(statement, anchor, renamed);
    name = names[0] ?? "";
  } else {
    name = editor.freshName(namesFor(analysis, value), anchor);
    editor.insertBefore(anchor, `const ${name} = ${editor.copy(value)};`);
    editor.replace(value, name);
  }
  for (const repeat of repeats) editor.replace(repeat.value, name);
}

/** After `regex ??= …` the checker knows that `regex` is set, but not inside a closure. */
function canBecomeAssignment(analysis: Analysis, { variable }: Hoist): boolean {
  if (!variable || variable.type) return false;
  const home = enclosingFunction(variable);
  return referencesTo(analysis, variable).every((use) => enclosingFunction(use) === home);
}

function hoistLazily(analysis: Analysis, editor: Editor, leader: Hoist, repeats: readonly Hoist[]): void {
  const { statement, variable, value, anchor, lazyType } = leader;
  const isAssignment = statement !== undefined && repeats.length === 0 && canBecomeAssignment(analysis, leader);
  const wanted = variable
    ? [`cached${variable.name.text.replace(/^./, (first) => first.toUpperCase())}`]
    : namesFor(analysis, value);
  const name = isAssignment ? claimNames(analysis, editor, leader).names[0] : editor.freshName(wanted, anchor);
  editor.insertBefore(anchor, `let ${name}${editor.typed(`: ${lazyType}`)};`);
  if (isAssignment) return editor.replace(statement, `${name} ??= ${editor.copy(value)};`);
  for (const hoist of [leader, ...repeats]) editor.replace(hoist.value, `(${name} ??= ${editor.copy(hoist.value)})`);
}

function overheadOf(analysis: Analysis, { lazyType, value, work = value, anchor }: Hoist): Overhead {
  if (lazyType !== undefined) return "cache";
  if (constantsAbove(anchor).some((constant) => sameValueSyntax(analysis, constant.value, value))) return "twin";
  return constStatementOf(work) ? "nothing" : "line";
}

function worthOfHoist(analysis: Analysis, hoist: Hoist): Worth {
  const { work, value, anchor } = hoist;
  if (!work) return worthOf(analysis, { kind: "marginal" });
  return worthOf(
    analysis,
    { kind: "hoists", work, loops: loopsLeft(analysis, value, anchor) },
    overheadOf(analysis, hoist),
  );
}

/** One finding for all the places in a loop that compute the same thing. */
export function hoistFinding(
  analysis: Analysis,
  [leader, ...repeats]: readonly [Hoist, ...Hoist[]],
): Finding | undefined {
  const rating = rate(allOf(leader.proof, ...repeats.map(({ proof }) => proof)));
  const isLazy = leader.lazyType !== undefined;
  // In `(home ??= env.HOME).trim()`, the variable does not know what a test has shown of `env.HOME`.
  if (isLazy && isPath(leader.value) && !canRunBefore(analysis, leader.value, leader.anchor).keepsNarrowing)
    return refuse(leader.value, "a variable would lose its narrowing");
  const remedy = isLazy ? "keep it from its first use" : "compute it once before the loop";
  return (
    rating && {
      ...rating,
      node: leader.value,
      ...explained(`${mention(leader.value)} is the same on every turn: ${remedy}`, worthOfHoist(analysis, leader)),
      region: spanOf(leader.anchor),
      rewrite: (editor) => (isLazy ? hoistLazily : hoistEagerly)(analysis, editor, leader, repeats),
    }
  );
}
