// Whether one piece of code may change what another reads.
import { ts } from "../../compiler/ts.js";
import type { Use } from "../alias/escape.js";
import { usesOfAllocation } from "../alias/heap-contents.js";
import { hasEscaped, overlapOf } from "../alias/may-alias.js";
import { isAllocation } from "../alias/places.js";
import { hasReactiveCode, mayBeReactive } from "../alias/reactive.js";
import { ownerOf } from "../calls/callees.js";
import { mayRunDuring, runsAfter, type Timing } from "../flow/order.js";
import {
  type Access,
  type Analysis,
  type Assumption,
  DEEP,
  type Effects,
  ELEMENTS,
  type ObjectAccess,
  type Proof,
  type SideEffects,
} from "../model.js";
import { allOf, assuming, distinctActors, mentionActor, PROVEN, refuted } from "../proof.js";
import { assignmentsTo, isAmbient, isReassigned, propertyWrites } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { accessAsProperty } from "../symbols/property-variables.js";
import { entriesIn } from "../syntax/file-index.js";
import { contains, declaredName, mention } from "../syntax/nodes.js";
import { isCollectionKind, kindOf } from "../types/kinds.js";
import { seal } from "./collector.js";
import { runsNoHiddenCode } from "./observed-reads.js";

/** What a message calls the thing that is read: the user's name for it where there is one. */
export function subjectOf(access: Access): ts.Node {
  if (access.kind === "variable") return ts.getNameOfDeclaration(access.declaration) ?? access.node;
  const { subject, node } = access;
  if (subject.kind === ts.SyntaxKind.ThisKeyword && ts.isPropertyAccessExpression(subject.parent))
    return subject.parent;
  if (
    ts.isVariableDeclaration(subject.parent) &&
    subject.parent.initializer === subject &&
    ts.isIdentifier(subject.parent.name)
  )
    return subject.parent.name;
  return ts.isExpression(subject) ? subject : node;
}

/** Whether an access to an object may reach a variable: `Object.assign(Settings, …)` assigns a namespace's `mode`. */
function mayReachVariable(
  analysis: Analysis,
  { place, key, subject }: ObjectAccess,
  variable: ts.Declaration,
): boolean {
  if (key === declaredName(variable)) return !isAllocation(place) || contains(place.root, variable);
  const isAnyKey = (key === ELEMENTS || key === DEEP) && accessAsProperty(analysis, variable) === "writable";
  return isAnyKey && !isAllocation(place) && !isCollectionKind(kindOf(analysis, subject));
}

function overlapBetween(
  analysis: Analysis,
  read: Access,
  write: Access,
  code: readonly ts.Node[],
): ReturnType<typeof overlapOf> {
  if (read.kind === "object") {
    if (write.kind === "object") return overlapOf(analysis, read, write, code);
    return accessAsProperty(analysis, write.declaration) && mayReachVariable(analysis, read, write.declaration)
      ? "maybe"
      : "no";
  }
  const { declaration } = read;
  if (write.kind === "variable" && write.declaration === declaration) return "same";
  if (accessAsProperty(analysis, declaration) !== "writable") return "no";
  if (write.kind === "object") return mayReachVariable(analysis, write, declaration) ? "maybe" : "no";
  // Each of two modules may `declare let` one global.
  const isOneGlobal =
    declaredName(declaration) === declaredName(write.declaration) && [declaration, write.declaration].every(isAmbient);
  return isOneGlobal ? "same" : "no";
}

function againstWrite(analysis: Analysis, read: Access, write: Access, code: readonly ts.Node[]): Proof {
  const conflict = (): Proof => refuted(`${mentionActor(write.node)} changes ${mention(subjectOf(read))}`);
  const overlap = overlapBetween(analysis, read, write, code);
  if (overlap === "no" || (overlap === "maybe" && read.kind === "object" && read.fixed)) return PROVEN;
  if (overlap === "same") return conflict();
  const [written, subject] = [subjectOf(write), subjectOf(read)];
  // A write inside a callee is in that function's terms.
  const isInCallee = !contains(write.node, written) && ts.isCallOrNewExpression(write.node);
  return assuming(isInCallee ? { kind: "call", actor: write.node, subject } : { kind: "alias", written, subject });
}

/** `seen`: there is code that changes it, and that may well run. `possible`: unseen code can reach it. */
type Exposure = "none" | "possible" | "seen";

function exposureOf(analysis: Analysis, read: Access, other: Timing): Exposure {
  const waits = other.suspends.length > 0;
  const isLocal = (node: ts.Node): boolean => !ts.isSourceFile(ownerOf(analysis, node));
  if (read.kind === "variable") {
    const { declaration } = read;
    if (!isProjectCode(analysis, declaration)) return "none";
    if (assignmentsTo(analysis, declaration).some((write) => mayRunDuring(analysis, write, other, declaration)))
      return waits || isLocal(declaration) ? "seen" : "possible";
    // An `eval` in a function that the other code calls can assign whatever is in its scope.
    const hasEval = entriesIn(declaration.getSourceFile(), "name", "eval").some(({ parent }) => isEval(parent));
    return hasEval || accessAsProperty(analysis, declaration) === "writable" ? "possible" : "none";
  }
  const { place, key, subject, fixed } = read;
  if (fixed) return "none";
  if (isAllocation(place)) {
    const uses = usesOfAllocation(analysis, place);
    const mutations = uses.flatMap(({ kind, node }) => (kind === "mutate" ? [node] : []));
    const isUnderWay = ({ kind, outlivesCall, node }: Use): boolean =>
      kind === "mutate" && outlivesCall === true && !runsAfter(analysis, node, other.nodes, place.root);
    if (uses.some(isUnderWay) || mutations.some((write) => mayRunDuring(analysis, write, other, place.root)))
      return waits || isLocal(place.root) ? "seen" : "possible";
    return hasEscaped(analysis, place, other.nodes) ? "possible" : "none";
  }
  // A field such as `this.cancelled`, which another method sets, is read after the wait on purpose.
  const setters = waits && place.origin === "this" ? propertyWrites(analysis, subject.getSourceFile(), key) : [];
  return setters.some((setter) => contains(place.root, setter) && !ts.findAncestor(setter, ts.isConstructorDeclaration))
    ? "seen"
    : "possible";
}

function againstUnseenCode(analysis: Analysis, reader: Effects, other: SideEffects): Proof {
  const [wait] = other.suspends;
  if (!wait && other.opaque.length === 0) return PROVEN;
  return forEachRead(reader, (read) => {
    const exposure = exposureOf(analysis, read, other);
    const subject = subjectOf(read);
    if (exposure !== "possible")
      return exposure === "none" ? PROVEN : refuted(`other code may change ${mention(subject)} meanwhile`);
    const byCalls = distinctActors(other.opaque).map((actor): Assumption => ({ kind: "call", actor, subject }));
    return { assumptions: wait ? [...byCalls, { kind: "task", actor: wait, subject }] : byCalls };
  });
}

/** A write to reactive state runs its subscribers, which may change whatever has escaped. */
function againstSubscribers(analysis: Analysis, reader: Effects, other: SideEffects): Proof {
  if (other.writes.length === 0 || !hasReactiveCode(analysis)) return PROVEN;
  const exposed = reader.reads.find(
    (read) => exposureOf(analysis, read, { nodes: other.nodes, suspends: [] }) !== "none",
  );
  const write = exposed && other.writes.find((each) => each.kind === "object" && mayBeReactive(analysis, each));
  return write ? assuming({ kind: "alias", written: subjectOf(write), subject: subjectOf(exposed) }) : PROVEN;
}

/** A write by a computed key may run a setter that the object's type does not show. */
function againstHiddenSetters(analysis: Analysis, reader: Effects, other: SideEffects): Proof {
  const writes = other.writes.filter(
    (write) => write.kind === "object" && write.key === ELEMENTS && kindOf(analysis, write.subject) !== "array",
  );
  const isExposed = (read: Access): boolean =>
    exposureOf(analysis, read, { nodes: other.nodes, suspends: [] }) !== "none";
  return writes.length > 0 && reader.reads.some(isExposed) ? runsNoHiddenCode(analysis, writes) : PROVEN;
}

function againstQueries(reader: Effects, other: SideEffects): Proof {
  const proofs = reader.queries.map(({ table, node }) => {
    const write = other.queries.find((query) => query.kind === "write" && !(table && query.table?.isApartFrom(table)));
    if (write) return refuted(`${mentionActor(write.node)} may change what ${mentionActor(node)} reads`);
    return assuming(
      ...distinctActors(other.opaque).map((actor): Assumption => ({
        kind: "stated",
        text: `${mentionActor(actor)} does not change what ${mentionActor(node)} reads`,
      })),
    );
  });
  return allOf(...proofs);
}

function isEval(node: ts.Node): boolean {
  return (
    ts.isWithStatement(node) ||
    (ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === "eval")
  );
}

/** Stops at the first conflict. */
function forEachRead(reader: Effects, prove: (read: Access) => Proof): Proof {
  const assumptions: Assumption[] = [];
  for (const read of reader.reads) {
    const proof = prove(read);
    if (proof.conflict !== undefined) return proof;
    for (const assumption of proof.assumptions) assumptions.push(assumption);
  }
  return { assumptions };
}

export function againstWrites(
  analysis: Analysis,
  reader: Effects,
  other: Pick<SideEffects, "nodes" | "writes">,
): Proof {
  if (other.writes.length === 0) return PROVEN;
  const code = [...reader.nodes, ...other.nodes].sort((a, b) => a.end - b.end);
  return forEachRead(reader, (read) =>
    allOf(...other.writes.map((write) => againstWrite(analysis, read, write, code))),
  );
}

/** Whether all that `reader` reads stays as it is while the other code runs. */
export function unchangedBy(analysis: Analysis, reader: Effects, other: Effects): Proof {
  return survives(analysis, reader, other);
}

/** As `unchangedBy`, where the design trusts the other tasks that run while the other code waits. */
export function unchangedByThisTask(analysis: Analysis, reader: Effects, other: Effects): Proof {
  return survives(analysis, reader, { ...sideEffectsOf(other), suspends: [] });
}

/** As `unchangedBy`, for other code that can be seen to do it. Its opaque calls and its waits are left out. */
export function unchangedByVisibleCode(analysis: Analysis, reader: Effects, other: Effects): Proof {
  return survives(analysis, reader, { ...sideEffectsOf(other), opaque: [], suspends: [] });
}

/** Whether the tasks that run while `code` waits leave alone all that `reader` reads. */
export function unchangedAcrossWait(
  analysis: Analysis,
  reader: Effects,
  code: readonly ts.Node[],
  waits: readonly ts.Node[],
): Proof {
  return survives(analysis, reader, { nodes: code, suspends: waits, writes: [], queries: [], opaque: [], guesses: [] });
}

/** As `unchangedByThisTask`, apart from the reader's own counter or cache, its queries, and each `var` of `scope` that is set once. */
export function inputsUnchangedByThisTask(analysis: Analysis, reader: Effects, other: Effects, scope: ts.Node): Proof {
  const isOwn = (read: Access): boolean => reader.writes.some((write) => isSameLocation(read, write));
  const isSetOnce = (read: Access): boolean =>
    read.kind === "variable" && contains(scope, read.declaration) && !isReassigned(analysis, read.declaration);
  const reads = reader.reads.filter((read) => !isOwn(read) && !isSetOnce(read));
  return unchangedByThisTask(analysis, seal({ ...reader, reads, queries: [] }), other);
}

function isSameLocation(a: Access, b: Access): boolean {
  if (a.kind === "variable") return b.kind === "variable" && a.declaration === b.declaration;
  return b.kind === "object" && a.place === b.place && a.key === b.key;
}

/** Spreading `Effects` would work out its reads and hazards too. */
export function sideEffectsOf({ nodes, writes, queries, opaque, suspends, guesses }: Effects): SideEffects {
  return { nodes, writes, queries, opaque, suspends, guesses };
}

export function survives(analysis: Analysis, reader: Effects, other: SideEffects): Proof {
  if (other.opaque.some(isEval)) return refuted("`eval` may change any variable");
  const written = againstWrites(analysis, reader, other);
  if (written.conflict !== undefined) return written;
  const proof = allOf(written, againstUnseenCode(analysis, reader, other), againstQueries(reader, other));
  if (proof.conflict !== undefined) return proof;
  const assumptions = [...proof.assumptions];
  // An untyped value may hide a getter or a method that writes, which matters only to what other code can reach.
  const hidden = { nodes: other.nodes, suspends: [] };
  if (other.guesses.length > 0 && reader.reads.some((read) => exposureOf(analysis, read, hidden) !== "none"))
    assumptions.push(
      ...other.guesses.map((each) => (each.kind === "untyped" ? { ...each, guess: "plain data" } : each)),
    );
  assumptions.push(...againstSubscribers(analysis, reader, other).assumptions);
  if (assumptions.length === 0) assumptions.push(...againstHiddenSetters(analysis, reader, other).assumptions);
  if (other.writes.length + other.opaque.length + other.suspends.length > 0) {
    for (const actor of reader.opaque)
      assumptions.push({ kind: "stated", text: `${mentionActor(actor)} gives the same answer meanwhile` });
  }
  return { assumptions: [...reader.guesses, ...assumptions] };
}
