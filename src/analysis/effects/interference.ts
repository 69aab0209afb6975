// Whether one piece of code may change what another reads.
import { ts } from "../../compiler/ts.js";
import type { Use } from "../alias/escape.js";
import { usesOfAllocation } from "../alias/heap-contents.js";
import { hasEscaped, overlapOf, runsAfter } from "../alias/may-alias.js";
import { isAllocation } from "../alias/places.js";
import { ownerOf } from "../calls/callees.js";
import { repeatersOf } from "../flow/loops.js";
import type { Access, Analysis, Assumption, Effects, Proof, SideEffects } from "../model.js";
import { allOf, assuming, mentionActor, PROVEN, refuted } from "../proof.js";
import { assignmentsTo, isAmbient, isVisibleOutside, propertyWrites } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { contains, isFunctionValue, mention } from "../syntax/nodes.js";

/** What a message calls the thing that is read: the user's name for it where there is one. */
function subjectOf(access: Access): ts.Node {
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

function againstWrite(analysis: Analysis, read: Access, write: Access, code: readonly ts.Node[]): Proof {
  const conflict = (): Proof => refuted(`${mentionActor(write.node)} changes ${mention(subjectOf(read))}`);
  if (read.kind === "variable")
    return write.kind === "variable" && write.declaration === read.declaration ? conflict() : PROVEN;
  const overlap = write.kind === "object" ? overlapOf(analysis, read, write, code) : "no";
  if (overlap === "no" || (overlap === "maybe" && read.fixed)) return PROVEN;
  if (overlap === "same") return conflict();
  const [written, subject] = [subjectOf(write), subjectOf(read)];
  // A write inside a callee is in that function's terms.
  const isInCallee = !contains(write.node, written) && ts.isCallOrNewExpression(write.node);
  return assuming(isInCallee ? { kind: "call", actor: write.node, subject } : { kind: "alias", written, subject });
}

type Timing = Pick<SideEffects, "nodes" | "suspends">;

/** Of the places that change a variable or an object, those that may run in the middle of `code`. */
function changersMeanwhile(
  analysis: Analysis,
  changers: readonly ts.Node[],
  made: ts.Node,
  { nodes, suspends }: Timing,
): ts.Node[] {
  const [first = made] = nodes;
  const home = ownerOf(analysis, made);
  const running = ownerOf(analysis, first);
  return changers.filter((changer) => {
    const owner = ownerOf(analysis, changer);
    // A closure that is made after the code has finished cannot run during it.
    if (owner !== home) return !(isFunctionValue(owner) && runsAfter(analysis, owner, nodes, made));
    if (running === home) return false;
    // The function that made it goes on while a closure of its own waits.
    const isOver =
      isFunctionValue(running) &&
      changer.end <= running.pos &&
      [...repeatersOf(changer)].every((loop) => !contains(loop, running) || contains(loop, made));
    return suspends.length > 0 && !isOver;
  });
}

/** `seen`: there is code that changes it, and that may well run. `possible`: unseen code can reach it. */
type Exposure = "none" | "possible" | "seen";

function exposureOf(analysis: Analysis, read: Access, other: Timing): Exposure {
  const waits = other.suspends.length > 0;
  const isLocal = (node: ts.Node): boolean => !ts.isSourceFile(ownerOf(analysis, node));
  if (read.kind === "variable") {
    const { declaration } = read;
    if (!isProjectCode(analysis, declaration)) return "none";
    const changers = changersMeanwhile(analysis, assignmentsTo(analysis, declaration), declaration, other);
    if (changers.length > 0) return waits || isLocal(declaration) ? "seen" : "possible";
    // Only a module's own export is closed to others: `Settings.mode = …` and `globalThis.mode = …` assign the rest.
    const isModulesOwn =
      ts.isExternalModule(declaration.getSourceFile()) && !ts.findAncestor(declaration, ts.isModuleBlock);
    return isAmbient(declaration) || (isVisibleOutside(declaration) && !isModulesOwn) ? "possible" : "none";
  }
  const { place, key, subject, fixed } = read;
  if (fixed) return "none";
  if (isAllocation(place)) {
    const uses = usesOfAllocation(analysis, place);
    const mutations = uses.flatMap(({ kind, node }) => (kind === "mutate" ? [node] : []));
    const isUnderWay = ({ kind, outlivesCall, node }: Use): boolean =>
      kind === "mutate" && outlivesCall === true && !runsAfter(analysis, node, other.nodes, place.root);
    if (uses.some(isUnderWay) || changersMeanwhile(analysis, mutations, place.root, other).length > 0)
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
    const byCalls = other.opaque.map((actor): Assumption => ({ kind: "call", actor, subject }));
    return { assumptions: wait ? [...byCalls, { kind: "task", actor: wait, subject }] : byCalls };
  });
}

function againstQueries(reader: Effects, other: SideEffects): Proof {
  const proofs = reader.queries.map(({ table, node }) => {
    const write = other.queries.find(
      (query) => query.kind === "write" && (!query.table || !table || query.table === table),
    );
    if (write) return refuted(`${mentionActor(write.node)} may change what ${mentionActor(node)} reads`);
    return assuming(
      ...other.opaque.map((actor): Assumption => ({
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
export function unchangedBy(analysis: Analysis, reader: Effects, other: SideEffects): Proof {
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
  if (other.writes.length + other.opaque.length + other.suspends.length > 0) {
    for (const actor of reader.opaque)
      assumptions.push({ kind: "stated", text: `${mentionActor(actor)} gives the same answer meanwhile` });
  }
  return { assumptions: [...reader.guesses, ...assumptions] };
}
