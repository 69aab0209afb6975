// A helper that builds a table from its parameters, and a loop that gives it the same ones on every turn.
import {
  allOf,
  type Analysis,
  assuming,
  callsTo,
  canRunBefore,
  type Constant,
  constantHolding,
  contains,
  declarationOf,
  declaredName,
  type Destination,
  type Effects,
  effectsOf,
  enclosingFunction,
  explained,
  freeReferences,
  type FunctionNode,
  functionOf,
  hasModifier,
  hasNode,
  holderOf,
  invocationOf,
  isAsync,
  isInScopeAt,
  isJavaScript,
  isNamedInType,
  isPath,
  isPure,
  isReassigned,
  isReference,
  isVisibleOutside,
  lastNameOf,
  mayRepeat,
  memoryReadsOf,
  mention,
  mentionActor,
  methodCall,
  nodesOfKind,
  nullabilityOf,
  outermostDestination,
  parametersOf,
  type Proof,
  PROVEN,
  rate,
  readingOf,
  referencesInProject,
  referencesTo,
  refuse,
  refuted,
  spanOf,
  spellType,
  unchangedIn,
  variablesOf,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround, type Editor, hasLineDirective, identifiersWithin } from "../../src/edit/index.js";
import { weaklyMemoised } from "../../src/memo.js";
import type { Finding, TransformContext } from "../../src/transform.js";
import { isEmptyTable } from "./filled-tables.js";
import { canBeShared, loopsLeft } from "./plan.js";

interface Table extends Constant {
  readonly value: ts.Expression;
  readonly helper: FunctionNode;
  readonly holder: ts.Declaration;
  /** The parameters that it is built from. */
  readonly inputs: readonly ts.ParameterDeclaration[];
}

interface Caller extends Destination {
  readonly call: ts.CallExpression;
}

function buildsTable(value: ts.Expression): boolean {
  const [, seed] = methodCall(value)?.name === "reduce" ? (value as ts.CallExpression).arguments : [];
  if (seed) return isEmptyTable(seed);
  const builders = ts.isNewExpression(value) ? /^(?:Map|Set)$/ : /^(?:fromEntries|keyBy|groupBy)$/;
  return (
    ts.isCallOrNewExpression(value) && !!value.arguments?.length && builders.test(lastNameOf(value.expression) ?? "")
  );
}

/** By syntax alone. */
function tableOf(value: ts.Expression): Table | undefined {
  const constant = buildsTable(value) ? constantHolding(value) : undefined;
  const helper = constant && enclosingFunction(value);
  const holder = helper && constant.statement.parent === helper.body ? holderOf(helper) : undefined;
  if (!constant || !helper || !holder) return undefined;
  const isMentioned = (parameter: ts.ParameterDeclaration): boolean =>
    variablesOf(parameter).some(({ name }) => hasNode(value, (node) => isReference(node) && node.text === name.text));
  const inputs = helper.parameters.filter(isMentioned);
  return inputs.length > 0 && inputs.length < helper.parameters.length
    ? { ...constant, value, helper, holder, inputs }
    : undefined;
}

/** A loop of this file names the helper; or others may, and it looks up too little to pay for its table. */
function mayBeRebuilt({ holder, helper, name }: Table): boolean {
  const own = declaredName(holder);
  const isCalledInLoop = (call: ts.CallExpression): boolean => lastNameOf(call.expression) === own && mayRepeat(call);
  if (nodesOfKind<ts.CallExpression>(helper.getSourceFile(), ts.SyntaxKind.CallExpression).some(isCalledInLoop))
    return true;
  const isExported = (ts.getCombinedModifierFlags(holder) & ts.ModifierFlags.Export) !== 0;
  return isExported && !identifiersWithin(helper.body, name.text).some(mayRepeat);
}

export const possibleTables = weaklyMemoised((file: ts.SourceFile): readonly ts.Expression[] =>
  nodesOfKind<ts.VariableDeclaration>(file, ts.SyntaxKind.VariableDeclaration).flatMap(({ initializer }) => {
    const table = initializer && tableOf(initializer);
    return table && mayBeRebuilt(table) ? [table.value] : [];
  }),
);

function argumentFor(
  { helper }: Table,
  call: ts.CallExpression,
  input: ts.ParameterDeclaration,
): ts.Expression | undefined {
  return call.arguments[parametersOf(helper).indexOf(input)];
}

/** The outermost loop in which a call would get the same table on every turn. */
function callerAt(analysis: Analysis, table: Table, call: ts.CallExpression): Caller | undefined {
  const given = table.inputs.flatMap((input) => argumentFor(table, call, input) ?? []);
  if (!mayRepeat(call) || given.length < table.inputs.length || call.arguments.some(ts.isSpreadElement))
    return undefined;
  const whole = effectsOf(analysis, call);
  // The reads of a helper that calls unseen code are not listed.
  const readsOf = (input: ts.Expression): Effects =>
    whole.opaque.length > 0
      ? readingOf(analysis, input, true)
      : memoryReadsOf(analysis, whole, ({ node }) => node === call);
  const destination = outermostDestination(analysis, call, (loop) =>
    allOf(
      ...given.flatMap((each) => [
        unchangedIn(analysis, each, loop),
        unchangedIn(analysis, each, loop, { effects: readsOf(each) }),
      ]),
    ),
  );
  return destination && { ...destination, call };
}

/** Whether the table can be built before a loop that may be empty. */
function canBuildAt(analysis: Analysis, table: Table, { call, anchor }: Caller): Proof {
  const meansTheSame = (name: ts.Identifier): boolean =>
    table.inputs.some((input) => input === declarationOf(analysis, name)) ||
    (declarationsAround(name.text, anchor).length === 0 && declarationsAround(name.text, table.value).length === 0);
  const isUnfit = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.ThisKeyword ||
    (ts.isTypeNode(node) && !ts.isConstTypeReference(node) && !isInScopeAt(analysis, node, anchor));
  const isPlain =
    call.arguments.length === parametersOf(table.helper).length &&
    functionOf(analysis, call.expression) === table.helper;
  if (!isPlain || !freeReferences(analysis, table.value).every(meansTheSame) || hasNode(table.value, isUnfit))
    return refuted("the caller cannot spell the table");
  return allOf(
    ...table.inputs.map((input) => {
      const given = argumentFor(table, call, input);
      const isCaptured = (node: ts.Node): boolean =>
        isReference(node) &&
        identifiersWithin(table.value, node.text).some(
          ({ parent }) => ts.isParameter(parent) || ts.isBindingElement(parent) || ts.isVariableDeclaration(parent),
        );
      if (!given || !isPath(given) || hasNode(given, isCaptured) || nullabilityOf(analysis, given) === "possible")
        return refuted("the caller cannot spell the table");
      const isThere =
        nullabilityOf(analysis, given) === "never"
          ? PROVEN
          : assuming({ kind: "untyped", subject: given, guess: "never null" });
      return allOf(isThere, isPure(effectsOf(analysis, given)), canRunBefore(analysis, given, anchor).cannotThrow);
    }),
  );
}

/** Whether these calls are all that the helper has, so that its parameters can change. */
function hasNoOtherUse(analysis: Analysis, { holder, helper }: Table, callers: readonly Caller[]): boolean {
  const isPrivate = ts.isMethodDeclaration(holder)
    ? hasModifier(holder, ts.SyntaxKind.PrivateKeyword) || ts.isPrivateIdentifier(holder.name)
    : (ts.isFunctionDeclaration(holder) ||
        (ts.isVariableDeclaration(holder) && !holder.type && holder.initializer === helper)) &&
      !isVisibleOutside(holder);
  if (!isPrivate || (ts.isFunctionExpression(helper) && helper.name)) return false;
  const uses = ts.isMethodDeclaration(holder) ? referencesInProject(analysis, holder) : referencesTo(analysis, holder);
  return uses.every((use) => !contains(helper, use) && callers.some(({ call }) => call === invocationOf(use)));
}

function canTakeTable(analysis: Analysis, { helper, inputs, variable, value }: Table): boolean {
  const isPlain = (parameter: ts.ParameterDeclaration): boolean =>
    !parameter.dotDotDotToken && !parameter.questionToken && !parameter.initializer;
  return (
    !isAsync(helper) &&
    !helper.asteriskToken &&
    !helper.typeParameters &&
    helper.parameters.every(isPlain) &&
    ts.getJSDocTags(helper).length === 0 &&
    !isNamedInType(variable) &&
    !hasLineDirective(value) &&
    identifiersWithin(helper, "arguments").length === 0 &&
    inputs.every((input) => ts.isIdentifier(input.name) && !isReassigned(analysis, input))
  );
}

function rewrite(analysis: Analysis, editor: Editor, table: Table, callers: readonly Caller[], type: string): void {
  const { helper, inputs, name, statement, value } = table;
  const mentionsOf = (input: ts.Declaration): readonly ts.Identifier[] => referencesTo(analysis, input);
  const spare = inputs.find((input) => mentionsOf(input).every((use) => contains(value, use)));
  const change = (nodes: readonly ts.Node[], text: string): void => {
    const replaced = spare && nodes[parametersOf(helper).indexOf(spare)];
    const end = nodes.at(-1)?.end ?? 0;
    editor.replace(replaced ? spanOf(replaced) : { start: end, end }, replaced ? text : `, ${text}`);
  };
  change(parametersOf(helper), `${name.text}${editor.typed(`: ${type}`)}`);
  editor.remove(statement);
  for (const { call, anchor } of callers) {
    const local = editor.freshName([name.text], anchor, [helper]);
    const given = inputs.flatMap((input) =>
      mentionsOf(input).map((use) => [use, editor.copy(argumentFor(table, call, input) ?? use)] as const),
    );
    editor.insertBefore(anchor, `const ${local} = ${editor.copy(value, new Map(given))};`);
    change(call.arguments, local);
  }
}

export function tableFinding({ analysis, wants }: TransformContext, value: ts.Expression): Finding | undefined {
  const table = tableOf(value);
  if (!table || (isVisibleOutside(table.holder) && !wants({ safety: "manual" }))) return undefined;
  const { helper, inputs } = table;
  const isOwn = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    return !!declaration && contains(helper.body, declaration);
  };
  const effects = effectsOf(analysis, value);
  if (
    freeReferences(analysis, value).some(isOwn) ||
    !canBeShared(analysis, value) ||
    effects.opaque.length > 0 ||
    isPure(effects).conflict
  )
    return refuse(value, "each call needs a table of its own");
  const callers = callsTo(analysis, helper).flatMap(
    (call) => (ts.isCallExpression(call) && callerAt(analysis, table, call)) || [],
  );
  const [first] = callers;
  if (!first) return refuse(value, "no loop gives the helper the same input");
  const worth = worthOf(
    analysis,
    { kind: "hoists", work: value, loops: loopsLeft(analysis, first.call, first.anchor) },
    "line",
  );
  const observed = {
    node: value,
    ...explained(
      `${mentionActor(first.call)} builds ${mention(table.name)} again for each item of its caller's loop`,
      worth,
    ),
  };

  const type = isJavaScript(value) ? "" : spellType(analysis, analysis.checker.typeBelievingCasts(value), helper);
  const unused = inputs.filter((input) => referencesTo(analysis, input).every((use) => contains(value, use)));
  const canChange =
    type !== undefined && unused.length < 2 && canTakeTable(analysis, table) && hasNoOtherUse(analysis, table, callers);
  const early = canChange ? canRunBefore(analysis, value, helper.body).cannotThrow : PROVEN;
  const rating =
    canChange &&
    rate(allOf(isPure(effects), early, ...callers.flatMap((each) => [each.proof, canBuildAt(analysis, table, each)])));
  if (!rating || type === undefined) {
    const reason = `Build ${mention(table.name)} before the loop around ${mention(first.call)}, and pass it to the helper.`;
    return { ...observed, safety: "manual", reason };
  }
  return {
    ...rating,
    ...observed,
    exclusive: true,
    rewrite: (editor) => rewrite(analysis, editor, table, callers, type),
  };
}
