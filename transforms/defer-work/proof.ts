// Whether work gives the same value, and the code on its way the same effects, once the two have changed places.
import {
  type Access,
  allOf,
  type Analysis,
  apiOf,
  type Effects,
  effectsOf,
  enclosingFunction,
  freeReferences,
  hasNode,
  isAssignment,
  isMemberAccess,
  kindOf,
  leavesNoTrace,
  mayNotCompileUnder,
  memoryReadsOf,
  mentionActor,
  type Proof,
  propertyWrites,
  PROVEN,
  refuted,
  stating,
  unchangedAcrossWait,
  unchangedBy,
  unchangedByVisibleCode,
  type Use,
  usesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround } from "../../src/edit/index.js";
import type { Destination } from "./destination.js";
import type { Work } from "./work.js";

function keepsItsNames(analysis: Analysis, { statement }: Work, place: ts.Node): boolean {
  return freeReferences(analysis, statement).every(
    ({ text }) => declarationsAround(text, place).length === declarationsAround(text, statement).length,
  );
}

/** `job.cancelled` and `signal.aborted` are read after a wait so as to see what happened during it. */
function readsFlagOfAnotherTask(analysis: Analysis, { reads }: Effects): boolean {
  const isSetLater = (write: ts.Node): boolean => !ts.findAncestor(write, ts.isConstructorDeclaration);
  // A library sets its flags where no write can be seen.
  const isLibraryFlag = ({ node }: Access): boolean =>
    isMemberAccess(node) && kindOf(analysis, node) === "boolean" && apiOf(analysis, node) !== undefined;
  return reads.some(
    (read) =>
      read.kind === "object" &&
      (isLibraryFlag(read) || propertyWrites(analysis, read.subject.getSourceFile(), read.key).some(isSetLater)),
  );
}

/** What used to run after the wait now runs before it. */
function waitChangesNothing(analysis: Analysis, work: Work, { crossed, escapes }: Destination): Proof {
  const [before, instead] = [effectsOf(analysis, crossed), effectsOf(analysis, escapes)];
  if (readsFlagOfAnotherTask(analysis, before)) return refuted("the guard is read after the wait on purpose");
  // That the work's own calls have no effects is assumed already.
  const survivesWork = (reader: Effects): Proof =>
    allOf(
      unchangedByVisibleCode(analysis, reader, work.effects),
      unchangedAcrossWait(analysis, reader, work.effects.nodes, work.effects.suspends),
    );
  const early = instead.writes.find((write) => write.kind === "object")?.node ?? instead.output[0];
  return allOf(
    survivesWork(before),
    survivesWork(memoryReadsOf(analysis, instead)),
    early ? stating(`no other task minds ${mentionActor(early)} running sooner`) : PROVEN,
  );
}

/** `result.total = 0` is lost with the function, if nothing catches a failure and no other code has `result` yet. */
function isLostOnFailure(analysis: Analysis, write: Access, work: ts.Node): boolean {
  if (write.kind !== "object" || !isAssignment(write.node)) return false;
  const { origin, root, path } = write.place;
  const owner = enclosingFunction(work);
  if (origin !== "fresh" || path.length > 0 || !ts.isObjectLiteralExpression(root) || !owner) return false;
  const isOwn = ({ kind, node }: Use): boolean =>
    /^(?:read|mutate|return)$/.test(kind) && enclosingFunction(node) === owner;
  return enclosingFunction(root) === owner && !hasNode(owner, ts.isTryStatement) && usesOf(analysis, root).every(isOwn);
}

export function canDefer(analysis: Analysis, work: Work, destination: Destination): Proof {
  const { place, crossed, tests } = destination;
  if (!keepsItsNames(analysis, work, place)) return refuted("a name means something else there");
  if (tests.some((test) => mayNotCompileUnder(analysis, test, work.value)))
    return refuted("it would not compile there");
  const passed = effectsOf(analysis, crossed);
  if (passed.volatile.length > 0) return refuted("a clock may be timing the work");

  // If the work fails, what it has passed has already happened. A guard's own `throw` only skips it.
  const mayFail = work.isRoundTrip || work.effects.hazards.length > 0;
  return allOf(
    work.proof,
    unchangedBy(analysis, work.effects, passed),
    mayFail ? leavesNoTrace(passed, (write) => isLostOnFailure(analysis, write, work.statement)) : PROVEN,
    work.isRoundTrip ? waitChangesNothing(analysis, work, destination) : PROVEN,
  );
}
