// A list that is kept free of duplicates by a new Set on every turn: `all = [...new Set([...all, x])]`.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  builtinOf,
  contains,
  copiedSource,
  elementTypeOf,
  isBinary,
  isEmptyArray,
  isEquality,
  isInHoistedFunction,
  isJavaScript,
  isNamedInType,
  isVisibleOutside,
  kindOf,
  loopOf,
  loopsAround,
  nullabilityOf,
  ownerOf,
  precedes,
  type Proof,
  PROVEN,
  referencesTo,
  refuse,
  refuted,
  returnedValues,
  spellType,
  typeOf,
  type Variable,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, hasLineDirective, lostComments, singular } from "../../src/edit/index.js";
import { deduplicatedBy, isDistinctCopy } from "./copies.js";
import { type Addition, type Extension, extensionOf, partsOfAddition } from "./extension.js";
import type { Accumulation } from "./finding.js";
import { enclose, keepsSource, mappingOf, type Reduction } from "./mapping.js";
import { extensionsProof } from "./proof.js";
import { itemSteps } from "./steps.js";

/** By syntax alone. */
export function isDistinctAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!isBinary(node, ts.SyntaxKind.EqualsToken) || !ts.isIdentifier(node.left)) return false;
  return ts.isExpressionStatement(node.parent) && isDistinctCopy(node.right, node.left.text);
}

function distinctExtension(analysis: Analysis, node: ts.Expression, accumulator: Variable): Extension | undefined {
  const list = deduplicatedBy(node);
  const set = list && copiedSource(analysis, node);
  if (!list || !set || !ts.isNewExpression(set) || builtinOf(analysis, set)?.id !== "new Set") return undefined;
  const extension = extensionOf(analysis, list, accumulator);
  const isAppended = extension?.container === "array" && extension.additions.every(({ kind }) => kind !== "firstItem");
  return isAppended ? { ...extension, node } : undefined;
}

/** `flatMap` takes apart arrays only, where a spread also takes a Set or a string. */
function canFlatten(analysis: Analysis, { kind, value }: Addition): Proof {
  if (kind !== "items") return PROVEN;
  const [listKind, nullness] = [kindOf(analysis, value), nullabilityOf(analysis, value)];
  if (listKind === "array" && nullness === "never") return PROVEN;
  const isSuggested = /^(?:array|untyped)$/.test(listKind) && nullness !== "possible";
  return isSuggested ? assuming({ kind: "untyped", subject: value, guess: "an array" }) : refuted("it is no array");
}

export function distinctReduction(analysis: Analysis, reduction: Reduction): Accumulation | undefined {
  const { call, callback, accumulator } = reduction;
  const [result] = returnedValues(callback);
  const extension = result && distinctExtension(analysis, result, accumulator);
  const loop = extension && loopOf(analysis, call);
  if (!extension || !loop?.source) return undefined;
  const additions = extension.additions.map((each): Addition =>
    each.kind === "items" ? { kind: "either", value: each.value } : each,
  );
  const mapping = mappingOf(analysis, reduction, { ...extension, additions });
  if (!mapping) return refuse(call, "its callback cannot become that of a `map`");
  // Without semicolons, a statement that starts with `[` continues the one above. `=== [...set]` does not compile.
  const isSpread =
    ts.isArrayLiteralExpression(result) &&
    anchorOf(call)?.getStart() !== call.getStart() &&
    !isEquality(withWrappers(call).parent);
  const flattens = extension.additions.map((each) => canFlatten(analysis, each));
  return {
    extension,
    code: call,
    loops: [loop],
    adds: "nothing",
    proof: allOf(assuming(...loop.guesses), keepsSource(analysis, reduction, loop.source), ...flattens),
    rewrite(editor) {
      enclose(editor, call, isSpread ? "[...new Set(" : "Array.from(new Set(", isSpread ? ")]" : "))");
      mapping(editor);
    },
  };
}

/** The statement beside the declaration that holds the last extension, if nothing looks at the list until it is over. */
function lastBuilder(
  analysis: Analysis,
  variable: ts.VariableDeclaration,
  assignments: readonly ts.BinaryExpression[],
  extensions: readonly Extension[],
): ts.Statement | undefined {
  const { parent: block } = variable.parent.parent;
  const statements = ts.isBlock(block) || ts.isSourceFile(block) ? block.statements : undefined;
  const last = statements?.findLast((statement) => assignments.some((each) => contains(statement, each)));
  const own = new Set([...assignments.map(({ left }) => left), ...extensions.map(({ base }) => base)]);
  const isInTurn = (use: ts.Identifier): boolean =>
    !isInHoistedFunction(use, variable) &&
    (own.has(use)
      ? precedes(variable, use) && ownerOf(analysis, use) === ownerOf(analysis, variable)
      : !!last && precedes(last, use) && !writerOf(use));
  return referencesTo(analysis, variable).every(isInTurn) ? last : undefined;
}

/** The Set's type argument, or `undefined` if TypeScript cannot be told. */
function itemTypeOf(analysis: Analysis, variable: ts.VariableDeclaration): string | undefined {
  if (isJavaScript(variable)) return ts.getJSDocType(variable) ? undefined : "";
  const item = variable.type && elementTypeOf(analysis, typeOf(analysis, variable.name as ts.Identifier));
  const spelled = item && spellType(analysis, item, variable);
  return spelled && `<${spelled}>`;
}

function addToSet(editor: Editor, { node, additions }: Extension, name: string): void {
  const statement = node.parent.parent;
  const comments = lostComments(statement, additions.flatMap(partsOfAddition));
  editor.replace(statement, [...comments, ...itemSteps(editor, { name, container: "set" }, additions)].join("\n"));
}

/** A seed with items would keep its duplicates if the loop never ran, so only `[]` will do. */
function isEmptyLet(variable: ts.VariableDeclaration): boolean {
  const { parent: list, initializer } = variable;
  const isAlone = ts.isVariableDeclarationList(list) && list.declarations.length === 1;
  return isAlone && !!(list.flags & ts.NodeFlags.Let) && !!initializer && isEmptyArray(initializer);
}

export function distinctLoop(
  analysis: Analysis,
  variable: ts.VariableDeclaration,
  assignments: readonly ts.BinaryExpression[],
): Accumulation | undefined {
  const statement = variable.parent.parent;
  const [at = statement] = assignments;
  if (!isEmptyLet(variable) || isVisibleOutside(variable) || isNamedInType(variable))
    return refuse(at, "it is no local `let` that starts empty");
  if (lostComments(statement).length > 0 || [statement, ...assignments].some(hasLineDirective))
    return refuse(at, "a comment would be lost");
  const extensions = assignments.flatMap(({ right }) => distinctExtension(analysis, right, variable) ?? []);
  const [extension] = extensions;
  const last = lastBuilder(analysis, variable, assignments, extensions);
  const loops = assignments
    .flatMap((each) => loopsAround(analysis, each))
    .filter(({ node }) => !contains(node, variable));
  const itemType = itemTypeOf(analysis, variable);
  if (!extension || !last || loops.length === 0 || itemType === undefined)
    return refuse(at, "the list is looked at while it is built, or its type cannot be spelled");
  const name = extension.base.text;
  return {
    extension,
    code: last,
    loops,
    adds: "block",
    proof: allOf(
      assuming(...loops.flatMap(({ guesses }) => guesses)),
      extensionsProof(analysis, extensions, statement.parent),
    ),
    rewrite(editor) {
      const set = editor.freshName([camelCase(singular(name), "set")], statement);
      const list = ts.isArrayLiteralExpression(extension.node) ? `[...${set}]` : `Array.from(${set})`;
      const head = variable.type ? `${name}: ${editor.copy(variable.type)}` : name;
      editor.replace(statement, `const ${set} = new Set${itemType}();`);
      for (const each of extensions) addToSet(editor, each, set);
      editor.insertAfter(last, `const ${head} = ${list};`);
    },
  };
}
