// Gathers the effects of one piece of code as they are found.
import { ts } from "../../compiler/ts.js";
import { isAllocation } from "../alias/places.js";
import { placesOf } from "../alias/points-to.js";
import { cached } from "../context.js";
import {
  type Access,
  type Analysis,
  type Assumption,
  Cost,
  DEEP,
  type EffectRecord,
  type Effects,
  type ObjectAccess,
  type Place,
  type Query,
} from "../model.js";
import { isBlockScoped, isVariable, scopeOf } from "../symbols/bindings.js";
import { contains, type FunctionNode, isCaught } from "../syntax/nodes.js";
import { nullabilityOf } from "../types/nullability.js";

/** Something that may throw by accident, once `test` has shown that it can. */
interface PossibleHazard {
  readonly node: ts.Node;
  readonly test: () => boolean;
}

/**
 * What code reads, and how it may fail, takes most of the questions to the type checker, and a write or an opaque call
 * often settles the matter without them. So those two are noted as functions, and worked out when they are asked for.
 */
export class EffectCollector {
  readonly writes: Access[] = [];
  readonly queries: Query[] = [];
  readonly opaque: ts.Node[] = [];
  readonly suspends: ts.Node[] = [];
  readonly throws: ts.Node[] = [];
  readonly hostGlobals: ts.Node[] = [];
  readonly output: ts.Node[] = [];
  readonly volatile: ts.Node[] = [];
  readonly guesses: Assumption[] = [];
  readonly readings: (() => readonly Access[])[] = [];
  readonly possibleHazards: PossibleHazard[] = [];
  /** The values that must not be `null` or `undefined`. */
  readonly needed: ts.Expression[] = [];
  /** In a function's summary: the parameters that it calls, which each caller resolves for itself. */
  readonly calledParameters = new Set<ts.ParameterDeclaration>();
  /** In a function's summary: its calls to itself. */
  readonly recursion: ts.Node[] = [];
  cost: Cost = Cost.trivial;
  /** Set for a function that calls opaque code. Its callers assume that it reads everything, so only writes, calls and throws are recorded. */
  skipReads = false;

  constructor(
    readonly analysis: Analysis,
    readonly nodes: readonly ts.Node[],
    readonly summarising?: FunctionNode,
  ) {}

  spend(cost: Cost): void {
    if (cost > this.cost) this.cost = cost;
  }

  /** Whether a node is part of the code, so that what it declares or makes is the code's own. */
  owns(node: ts.Node): boolean {
    return this.nodes.some((outer) => contains(outer, node));
  }

  /** The access to a variable, unless that is the code's own. */
  variable(declaration: ts.Declaration, node: ts.Node): Access[] {
    // A `var` lives on after the loop that declares it.
    const home = isVariable(declaration) && !isBlockScoped(declaration) ? scopeOf(declaration) : declaration;
    return this.owns(home) ? [] : [{ kind: "variable", declaration, node }];
  }

  /** The access to each of the objects that is not the code's own. */
  objects(places: readonly Place[], access: Omit<ObjectAccess, "kind" | "place">): Access[] {
    return places
      .filter((place) => !isAllocation(place) || access.key === DEEP || !this.owns(place.root))
      .map((place) => ({ ...access, kind: "object", place }));
  }

  addReads(reading: () => readonly Access[]): void {
    this.readings.push(reading);
  }

  addWrites(accesses: readonly Access[]): void {
    for (const access of accesses) this.writes.push(access);
  }

  read(subject: ts.Node, key: string, node: ts.Node = subject): void {
    this.addReads(() => this.objects(placesOf(this.analysis, subject), { key, subject, node }));
  }

  write(subject: ts.Node, key: string, node: ts.Node, stored?: ts.Expression): void {
    this.addWrites(this.objects(placesOf(this.analysis, subject), { key, subject, node, stored }));
    // Any object may be `process.env`.
    if (key === "TZ") this.addWrites(this.timeZone(node));
  }

  /** The time zone is state of the language's `Date`, which stands for it as a variable. */
  timeZone(node: ts.Node): Access[] {
    const date = this.analysis.checker.resolveName("Date", undefined, ts.SymbolFlags.Value)?.valueDeclaration;
    return date ? this.variable(date, node) : [];
  }

  mayFail(node: ts.Node, test: () => boolean = () => true): void {
    if (!this.catches(node)) this.possibleHazards.push({ node, test });
  }

  throwsOnPurpose(node: ts.Node): void {
    if (!this.catches(node)) this.throws.push(node);
  }

  /** The code throws if this value is `null` or `undefined`. */
  needs(value: ts.Expression): void {
    this.needed.push(value);
    this.mayFail(value, () => nullabilityOf(this.analysis, value) !== "never");
  }

  private catches(node: ts.Node): boolean {
    return this.nodes.some((outer) => isCaught(node, outer));
  }
}

export const readsOf = cached((_, collector: EffectCollector): readonly Access[] =>
  collector.readings.flatMap((read) => read()),
);

export const hasHazard = cached((_, collector: EffectCollector): boolean =>
  collector.possibleHazards.some(({ test }) => test()),
);

const hazardsOf = cached((_, collector: EffectCollector): readonly ts.Node[] =>
  collector.possibleHazards.filter(({ test }) => test()).map(({ node }) => node),
);

export function seal(record: EffectRecord): Effects {
  return record as Effects;
}

export function effectsIn(collector: EffectCollector): Effects {
  const { analysis, nodes, writes, queries, opaque, suspends, throws, output, volatile, guesses, cost } = collector;
  return seal({
    nodes,
    writes,
    queries,
    opaque,
    suspends,
    throws,
    hostGlobals: collector.hostGlobals,
    output,
    volatile,
    guesses,
    cost,
    get reads() {
      return readsOf(analysis, collector);
    },
    get hazards() {
      return hazardsOf(analysis, collector);
    },
    get undeclared() {
      return collector.needed.filter((value) => nullabilityOf(analysis, value) === "undeclared");
    },
  });
}
