// Whether the rest of a loop could tell that a write now happens after it.
import {
  allOf,
  type Analysis,
  assuming,
  contains,
  declarationOf,
  type Effects,
  effectsOf,
  freeReferences,
  freshnessOf,
  isCollectionKind,
  isMemberAccess,
  isPrimitive,
  kindOf,
  type Loop,
  mention,
  mentionActor,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  rootOf,
  sameSyntax,
  stating,
  unwrap,
  walkCode,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  mentionTable,
  queriesBehind,
  type ReachedQuery,
  tablesAreApart,
  type Write,
} from "../../src/libraries/databases/index.js";
import { mayShareTriggers } from "../../src/libraries/databases/rules/conflicts.js";

/** What runs between two writes. A generator does some of its work there too. */
export function turnEffects(analysis: Analysis, { source, node, repeated, kind }: Loop): Effects {
  const isLazy = kind === "forOf" && source !== undefined && !isCollectionKind(kindOf(analysis, source));
  return effectsOf(analysis, isLazy ? node : repeated);
}

function againstQuery(write: Write, { node, kind, query }: ReachedQuery): Proof {
  const staysInTables = query?.action === "read" ? query.otherTables !== "any" : !query?.cascades;
  const apart = query && staysInTables && !write.cascades ? tablesAreApart(write, query) : undefined;
  if (!apart) return refuted(`${mentionActor(node)} may use the same table`);
  if (kind === "read") {
    const mayTrigger = query && mayShareTriggers(write.table, query.table);
    return mayTrigger
      ? allOf(apart, stating(`no trigger on ${subjectOf(write)} changes what ${mentionActor(node)} reads`))
      : apart;
  }
  // A child row needs its parent to be there. Of two writes, only the later can wait.
  if (node.pos > write.node.pos) return refuted(`${mentionActor(node)} may need the row`);
  return allOf(
    apart,
    stating(`${mentionActor(node)} does not depend on the earlier turns' writes to ${subjectOf(write)}`),
  );
}

function subjectOf({ table }: Write): string {
  return mentionTable(table) ?? "the database";
}

/** What the loop waits for after the write may well count on it: a notification, a pause that spares the server. */
function waitAfter(call: ts.CallExpression, effects: Effects): ts.Node | undefined {
  const isQuery = (wait: ts.Node): boolean =>
    ts.isAwaitExpression(wait) && effects.queries.some(({ node }) => node === unwrap(wait.expression));
  return effects.suspends.find((wait) => ts.isYieldExpression(wait) || (wait.pos >= call.end && !isQuery(wait)));
}

/** That nothing else in the loop needs the rows to be written by then. */
export function canWait(analysis: Analysis, write: Write, loop: Loop): Proof {
  const { node: call } = write;
  const effects = turnEffects(analysis, loop);
  const wait = waitAfter(call, effects);
  const others = queriesBehind(analysis, effects.queries).filter(({ node }) => node !== call);
  return allOf(
    wait ? refuted(`${mention(wait)} may need the row`) : PROVEN,
    ...others.map((query) => againstQuery(write, query)),
    ...effects.opaque.map((node) => stating(`${mentionActor(node)} does not use ${subjectOf(write)}`)),
    assuming(...loop.guesses),
  );
}

/** The variables and properties whose objects the row holds, and does not just read a primitive from. */
function heldObjects(analysis: Analysis, row: ts.Expression): ts.Expression[] {
  const held: ts.Expression[] = [];
  walkCode(row, (node) => {
    if (!ts.isExpression(node) || ts.isObjectLiteralExpression(node)) return true;
    if (isPrimitive(analysis, node)) return false;
    // A helper may fill in one object again and again.
    if (ts.isCallExpression(node) && freshnessOf(analysis, node) === "shared") held.push(node);
    if (!isMemberAccess(node) && !freeReferences(analysis, node).includes(node as ts.Identifier)) return true;
    const isCallee = ts.isCallOrNewExpression(node.parent) && node.parent.expression === node;
    if (!isCallee) held.push(node);
    return isCallee && ts.isCallExpression(node.parent);
  });
  return held;
}

/** That the objects in a row, which the library used to read at once, are still the same when the loop has ended. */
export function rowStaysTheSame(analysis: Analysis, call: ts.CallExpression, row: ts.Expression, loop: Loop): Proof {
  const held = heldObjects(analysis, row).filter(
    (node) => analysis.checker.typeBelievingCasts(node).getCallSignatures().length === 0,
  );
  if (held.length === 0) return PROVEN;
  const isOfThisTurn = (subject: ts.Node): boolean => {
    const root = ts.isExpression(subject) ? rootOf(subject) : subject;
    const declaration = ts.isIdentifier(root) ? declarationOf(analysis, root) : root;
    return declaration !== undefined && contains(loop.node, declaration);
  };
  const roots = held.map((node) => rootOf(node));
  const isHeld = (subject: ts.Expression): boolean => roots.some((root) => sameSyntax(root, rootOf(subject)));
  const change = turnEffects(analysis, loop).writes.find((write) => {
    if (write.kind !== "object" || write.node === call || (write.node.end <= call.pos && isOfThisTurn(write.subject)))
      return false;
    return !ts.isExpression(write.subject) || isHeld(write.subject) || write.node.pos < call.end;
  });
  return change ? refuted(`${mention(change.node)} may change a row that is waiting`) : PROVEN;
}

/** A use of an object in the row that may see or change it after the write, which may also have given it an id. */
export function laterUse(
  analysis: Analysis,
  call: ts.CallExpression,
  row: ts.Expression,
  loop: Loop,
): ts.Node | undefined {
  const isEntity = !ts.isObjectLiteralExpression(unwrap(row));
  const declarations = heldObjects(analysis, row).flatMap((node) => {
    const root = rootOf(node);
    const declaration = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
    return declaration && contains(loop.node, declaration) ? [declaration] : [];
  });
  const isHarmless = (use: ts.Identifier): boolean => {
    if (contains(call, use)) return true;
    if (use.end <= call.pos) return !isEntity || isMemberAccess(use.parent);
    return !isEntity && isMemberAccess(use.parent) && isPrimitive(analysis, use.parent) && !writerOf(use.parent);
  };
  return declarations.flatMap((declaration) => referencesTo(analysis, declaration)).find((use) => !isHarmless(use));
}
