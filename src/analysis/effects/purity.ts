// Whether code can be left out, or run another number of times. Each question says what it lets the code do.
import type { ts } from "../../compiler/ts.js";
import type { Access, Effects, Proof } from "../model.js";
import { allOf, assuming, mentionActor, PROVEN, refuted } from "../proof.js";
import { contains } from "../syntax/nodes.js";
import { callsHook } from "../syntax/react-hooks.js";
function firstOf(nodes: readonly (ts.Node | { node: ts.Node })[], does: string): Proof {
  const [first] = nodes;
  return first ? refuted(`${mentionActor("node" in first ? first.node : first)} ${does}`) : PROVEN;
}

function hasNoSideEffects(effects: Effects, writes = effects.writes): Proof {
  return allOf(
    firstOf(writes, "changes something"),
    firstOf(effects.output, "has an effect outside the program"),
    firstOf(effects.opaque.filter(callsHook), "is a hook, and has to run every time"),
    firstOf(
      effects.queries.filter(({ kind }) => kind === "write"),
      "writes to the database",
    ),
    assuming(...effects.guesses, ...effects.opaque.map((actor) => ({ kind: "call", actor }) as const)),
  );
}

const neverThrows = (effects: Effects): Proof => firstOf(effects.throws, "may throw on purpose");
const neverWaits = (effects: Effects): Proof => firstOf(effects.suspends, "waits");
const neverQueries = (effects: Effects): Proof => firstOf(effects.queries, "queries the database");
const neverVaries = (effects: Effects): Proof => firstOf(effects.volatile, "may answer differently each time");

/**
 * Whether the code changes nothing, whether it ends normally or throws. A guard that only throws leaves no trace, and
 * neither does a write that the caller knows nothing can see.
 */
export function leavesNoTrace(effects: Effects, isUnseen: (write: Access) => boolean = () => false): Proof {
  return hasNoSideEffects(
    effects,
    effects.writes.filter((write) => !isUnseen(write)),
  );
}

/** Whether nothing can tell that the code did not run, if its value is not needed. The wait of an `await` aside. */
export function canSkip(effects: Effects): Proof {
  return allOf(hasNoSideEffects(effects), neverThrows(effects));
}

/** Whether the code can be skipped, and gives the same answer for as long as what it reads stays the same. */
export function isPure(effects: Effects): Proof {
  return allOf(isPureButForClocks(effects), neverVaries(effects));
}

/** As `isPure`, for a caller that deals with a clock or a random number itself. */
export function isPureButForClocks(effects: Effects): Proof {
  return allOf(canSkip(effects), neverWaits(effects), neverQueries(effects));
}

/** As `isPure`, for a declaration, which sets the variables that it declares. */
export function isPureDeclaration(effects: Effects): Proof {
  const isOwn = (write: Access): boolean =>
    write.kind === "variable" && effects.nodes.some((node) => contains(node, write.declaration));
  const writes = effects.writes.filter((write) => !isOwn(write));
  return allOf(
    hasNoSideEffects(effects, writes),
    neverThrows(effects),
    neverWaits(effects),
    neverQueries(effects),
    neverVaries(effects),
  );
}

/** Whether a second run on the same inputs does what the first did: gives the same value, or throws again. */
export function isRepeatable(effects: Effects): Proof {
  return allOf(hasNoSideEffects(effects), neverWaits(effects), neverQueries(effects), neverVaries(effects));
}

/** Whether all that a query's own call does is to read from the database, and perhaps to throw on a miss. */
export function onlyQueries(effects: Effects): Proof {
  return allOf(hasNoSideEffects(effects), neverWaits(effects), neverVaries(effects));
}
