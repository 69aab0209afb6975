// The effects of part of some code. Whoever asks for a part answers for the rest.
import type { ts } from "../../compiler/ts.js";
import { placesOf } from "../alias/points-to.js";
import { type Access, type Analysis, DEEP, type Effects, ELEMENTS } from "../model.js";
import { seal } from "./collector.js";
import { effectsOf } from "./index.js";

/** What the code does at the nodes that the caller does not account for itself. */
export function effectsApartFrom(effects: Effects, isAccountedFor: (node: ts.Node) => boolean): Effects {
  const nodes = (all: readonly ts.Node[]): ts.Node[] => all.filter((node) => !isAccountedFor(node));
  const located = <Item extends { node: ts.Node }>(all: readonly Item[]): Item[] =>
    all.filter(({ node }) => !isAccountedFor(node));
  return seal({
    nodes: effects.nodes,
    cost: effects.cost,
    writes: located(effects.writes),
    queries: located(effects.queries),
    opaque: nodes(effects.opaque),
    suspends: nodes(effects.suspends),
    throws: nodes(effects.throws),
    hostGlobals: nodes(effects.hostGlobals),
    output: nodes(effects.output),
    volatile: nodes(effects.volatile),
    guesses: effects.guesses.filter((guess) => guess.kind !== "untyped" || !isAccountedFor(guess.subject)),
    get reads() {
      return located(effects.reads);
    },
    get hazards() {
      return nodes(effects.hazards);
    },
    get undeclared() {
      return nodes(effects.undeclared);
    },
  });
}

/**
 * Only what the code visibly reads from memory, to ask whether that changes. It says nothing of the answers of the
 * code's queries and opaque calls.
 */
export function memoryReadsOf(
  analysis: Analysis,
  effects: Effects,
  isNeeded: (read: Access) => boolean = () => true,
): Effects {
  const { nodes, guesses } = effects;
  return seal({ ...effectsOf(analysis, []), nodes, guesses, reads: effects.reads.filter(isNeeded) });
}

/** The effects of reading what a collection holds, perhaps with all that is in its items, once the expression has given it. */
export function readingOf(analysis: Analysis, subject: ts.Expression, isDeep = false): Effects {
  const reads = placesOf(analysis, subject).map((place): Access => ({
    kind: "object",
    place,
    key: isDeep ? DEEP : ELEMENTS,
    subject,
    node: subject,
  }));
  return seal({ ...effectsOf(analysis, []), nodes: [subject], reads });
}
