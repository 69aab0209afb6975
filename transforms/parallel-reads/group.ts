// Whether neighbouring waits can become one statement, and where that stands.
import {
  allOf,
  type Analysis,
  contains,
  effectsApartFrom,
  effectsOf,
  isBlockScoped,
  isCertain,
  isInHoistedFunction,
  isPureDeclaration,
  isShortCircuit,
  isWrapper,
  mentionActor,
  partsOf,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  siblingsOf,
  stating,
  typeOf,
  unwrap,
  variablesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective, lostComments } from "../../src/edit/index.js";
import { awaitedWorkOf, isNamedLikeCheck, mayBeThenable } from "../../src/libraries/awaited-work.js";
import { readOf } from "../../src/libraries/databases/index.js";
import { canRunBeforeWait, canRunTogether, looksLikeAccessCheck, mentionStep } from "./reads.js";
import { hasCall, mayUse, type Wait } from "./runs.js";

/** More at once would take much of a connection pool, which is ten by default in most drivers. */
export const MAX_READS = 5;

export interface Group {
  readonly waits: readonly Wait[];
  /** The new statement stands in place of this one, or before it. */
  readonly anchor: ts.Statement;
  readonly proof: Proof;
}

export function sizeOf(waits: readonly Wait[]): number {
  return waits.reduce((sum, { list }) => sum + (list?.elements.length ?? 1), 0);
}

/** From the first wait's statement to the last one's. */
export function statementsOf(waits: readonly Wait[]): ts.Statement[] {
  const [first, last] = [waits[0]?.statement, waits.at(-1)?.statement];
  const siblings = (first && siblingsOf(first)) ?? [];
  return first && last ? siblings.slice(siblings.indexOf(first), siblings.indexOf(last) + 1) : [];
}

/** The first statement above which all that the reads use is declared, if no result is used until there. */
export function anchorOf(waits: readonly Wait[]): ts.Statement | undefined {
  const statements = statementsOf(waits);
  const isNeeded = (statement: ts.Statement): boolean => waits.some(({ node }) => mayUse(node, statement));
  const passed = statements.slice(0, statements.findLastIndex(isNeeded) + 1);
  const early = waits.filter(({ statement }) => passed.includes(statement));
  const canWait = ({ statement, variable }: Wait): boolean =>
    !!variable && !variable.type && !passed.some((other) => other !== statement && mayUse(other, statement));
  return early.every((wait) => canWait(wait) && !isNeeded(wait.statement)) ? statements[passed.length] : undefined;
}

/** The parts of the code that run before the last wait, other than the waits. */
function partsBefore(code: ts.Node, waits: readonly Wait[], last: Wait): ts.Node[] {
  if (code.pos >= last.node.end || waits.some(({ node }) => node === code)) return [];
  const holdsWait = waits.some(({ node }) => contains(code, node));
  // A call or an assignment that takes a read's value, and is over before the last wait.
  const isStructure =
    ts.isObjectLiteralExpression(code) ||
    ts.isArrayLiteralExpression(code) ||
    ts.isPropertyAssignment(code) ||
    ts.isVariableStatement(code) ||
    ts.isVariableDeclarationList(code) ||
    ts.isVariableDeclaration(code);
  if (!holdsWait || !(isStructure || contains(code, last.node))) return [code];
  const parts: ts.Node[] = [];
  ts.forEachChild(code, (child) => {
    const isName = child === (code as ts.NamedDeclaration).name && ts.isIdentifier(child);
    const isPattern = ts.isVariableDeclaration(code) && child === code.name && contains(code, last.node);
    const isTarget =
      ts.isBinaryExpression(code) &&
      child === code.left &&
      !contains(child, last.node) &&
      !waits.some(({ node }) => contains(child, node));
    if (!isName && !isPattern && !isTarget && !ts.isTypeNode(child) && !isPunctuation(child))
      parts.push(...partsBefore(child, waits, last));
  });
  return parts;
}

function isPunctuation({ kind }: ts.Node): boolean {
  return kind >= ts.SyntaxKind.FirstPunctuation && kind <= ts.SyntaxKind.LastPunctuation;
}

/** A later read passes this code: it may be no guard, and do nothing that could tell. */
function canBePassed(analysis: Analysis, code: readonly ts.Node[], waits: readonly Wait[]): Proof {
  const isWaits = (node: ts.Node): boolean => waits.some((wait) => contains(wait.node, node));
  const isCheck = (call: ts.CallExpression): boolean => !isWaits(call) && isNamedLikeCheck(call);
  if (code.some((part) => hasCall(part, isCheck))) return refuted("a check stands between the reads");
  const proof = isPureDeclaration(effectsApartFrom(effectsOf(analysis, code), isWaits));
  // A call that stands alone is there for what it does.
  const standsAlone = code.some((part) => ts.isStatement(part) && !ts.isVariableStatement(part));
  return standsAlone && proof.conflict === undefined && !isCertain(proof)
    ? refuted("a statement between the reads calls code that cannot be seen")
    : proof;
}

/** A closure from above, or a function declaration, may use a result while a later read runs. So may a `catch`, of a `var`. */
function isUsedUnseen(analysis: Analysis, statements: readonly ts.Statement[]): boolean {
  const declarations = statements.slice(0, -1).filter(ts.isVariableStatement);
  return declarations
    .flatMap(({ declarationList }) => declarationList.declarations.flatMap(variablesOf))
    .some(
      (variable) =>
        !isBlockScoped(variable) ||
        referencesTo(analysis, variable).some((use) => use.pos < variable.pos || isInHoistedFunction(use, variable)),
    );
}

function armsOf(node: ts.Expression): ts.Expression[] {
  const inner = unwrap(node);
  if (ts.isConditionalExpression(inner)) return [inner.whenTrue, inner.whenFalse].flatMap(armsOf);
  if (isShortCircuit(inner)) return [inner.left, ...armsOf(inner.right)];
  return ts.isAwaitExpression(inner) ? [] : [inner];
}

/** Whether the value, and its type, are the same as an element of `Promise.all`. */
function fitsInList(analysis: Analysis, { node, awaits, promises, variable }: Wait): Proof {
  const { checker } = analysis;
  // `(await load()) as Row` would cast the promise.
  const isCast = (each: ts.Node): boolean =>
    each !== node && ((!ts.isParenthesizedExpression(each.parent) && isWrapper(each.parent)) || isCast(each.parent));
  if (awaits.some(isCast)) return refuted("the result is cast");
  const arms = armsOf(node);
  if (arms.some((arm) => mayBeThenable(analysis, arm))) return refuted("the other value may be a promise");
  const isLiteral = (type: ts.Type): boolean => (type.flags & ts.TypeFlags.Literal) !== 0;
  const literals = partsOf(analysis, typeOf(analysis, node)).filter(isLiteral);
  const isBoolean = literals.length === 2 && literals.every(({ flags }) => flags & ts.TypeFlags.BooleanLiteral);
  const widens = (arm: ts.Expression): boolean =>
    ts.isObjectLiteralExpression(arm) ||
    (ts.isArrayLiteralExpression(arm) && arm.elements.length > 0) ||
    (literals.length > 0 && !isBoolean && isLiteral(typeOf(analysis, arm)));
  if (arms.some(widens)) return refuted("a literal would get a wider type");
  // `const rows: Row[] = await query(sql)` takes its type argument from where it stands.
  const isInferred = (promise: ts.Expression): boolean => {
    const call = unwrap(promise);
    if (!ts.isCallExpression(call) && !ts.isTaggedTemplateExpression(call)) return false;
    if (call.typeArguments || (readOf(analysis, call)?.result.kind ?? "unknown") !== "unknown") return false;
    return checker.signatureBelievingCasts(call)?.declaration?.typeParameters !== undefined;
  };
  const hasContext = variable ? variable.type : checker.contextualTypeBelievingCasts(node);
  return hasContext && promises.some(isInferred) ? refuted("its type comes from where it stands") : PROVEN;
}

function losesComment({ node, promises, statement, variable, list }: Wait): boolean {
  const kept = [variable?.name, variable?.type, ...(list ? [list] : promises)].filter((part) => part !== undefined);
  return lostComments(variable ? statement : node, kept).length > 0;
}

/** What syntax and names say against a wait's being part of any group. */
export function objectionTo(analysis: Analysis, wait: Wait): string | undefined {
  if (ts.isExpressionStatement(wait.node.parent)) return "its result is unused, so it may be a check or a write";
  if (hasLineDirective(wait.statement)) return "a comment silences the compiler there";
  if (losesComment(wait)) return "a comment inside the declaration would be lost";
  const work = wait.promises.map((promise) => awaitedWorkOf(analysis, promise));
  if (work.some(({ sideEffect }) => sideEffect)) return `${mentionStep(wait)} writes or sends something`;
  return work.some(({ read }) => read) ? undefined : `${mentionStep(wait)} is not known to read anything`;
}

function prove(analysis: Analysis, waits: readonly Wait[], anchor: ts.Statement, last: Wait): Proof {
  const check = waits.slice(0, -1).find((wait) => looksLikeAccessCheck(analysis, wait));
  if (check) return refuted(`${mentionStep(check)} may be an access check`);
  const statements = statementsOf(waits);
  if (isUsedUnseen(analysis, statements)) return refuted("other code may use a result before the last read is over");
  const between = statements.flatMap((statement) => partsBefore(statement, waits, last));
  const passed = canBePassed(analysis, between, waits);
  if (passed.conflict !== undefined) return passed;
  const fits = allOf(...waits.map((wait) => fitsInList(analysis, wait)));
  if (fits.conflict !== undefined) return fits;
  const together = canRunTogether(analysis, waits);
  const early = between.filter((part) => ts.isStatement(part) && part.end <= anchor.pos);
  if (together.conflict !== undefined || early.length === 0) return allOf(together, passed);
  const delayed = waits.filter(({ node }) => node.end <= anchor.pos);
  const thrower = delayed.find(({ node }) => effectsOf(analysis, node).throws.length > 0);
  const [hazard] = thrower ? effectsOf(analysis, early).hazards : [];
  return allOf(
    together,
    passed,
    canRunBeforeWait(analysis, early, delayed),
    thrower && hazard ? stating(`${mentionActor(hazard)} cannot fail where ${mentionStep(thrower)} throws`) : PROVEN,
  );
}

/** The group, or why there is none. */
export function groupOf(analysis: Analysis, waits: readonly Wait[]): Group | string {
  const [anchor, last] = [anchorOf(waits), waits.at(-1)];
  if (sizeOf(waits) > MAX_READS) return "a group has five reads at most";
  if (!anchor || !last) return "it needs the result of an earlier read";
  const proof = prove(analysis, waits, anchor, last);
  return proof.conflict ?? { waits, anchor, proof };
}
