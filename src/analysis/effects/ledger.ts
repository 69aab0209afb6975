// Gathers the effects of one piece of code as they are found.
import type { ts } from "ts-morph";
import { isVariable, scopeOf, isBlockScoped } from "../bindings.js";
import {
  type Access,
  type Analysis,
  type Assumption,
  Cost,
  DEEP,
  type Effects,
  ELEMENTS,
  type ObjectAccess,
  type Place,
  type Query,
} from "../model.js";
import { nullnessOf } from "../nullness.js";
import { isAllocation } from "../places.js";
import { placesOf } from "../origins.js";
import { contentsOf } from "../contents.js";
import { contains, type FunctionNode, isCaught } from "../syntax.js";
import { elementTypeOf, isPrimitiveKind, kindOf, kindOfType, typeOf } from "../types.js";

export class Ledger implements Effects {
  readonly reads: Access[] = [];
  readonly writes: Access[] = [];
  readonly queries: Query[] = [];
  readonly opaque: ts.Node[] = [];
  readonly suspends: ts.Node[] = [];
  readonly throws: ts.Node[] = [];
  readonly hazards: ts.Node[] = [];
  readonly undeclared: ts.Node[] = [];
  readonly output: ts.Node[] = [];
  readonly volatile: ts.Node[] = [];
  readonly guesses: Assumption[] = [];
  /** In a function's summary: the parameters that it calls, which each caller resolves for itself. */
  readonly calledParameters = new Set<ts.ParameterDeclaration>();
  /** In a function's summary: its calls to itself. */
  readonly recursion: ts.Node[] = [];
  cost: Cost = Cost.trivial;
  /** Of a function that calls opaque code, and so may read anything, only what it visibly does is worth the time. */
  deedsOnly = false;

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

  variable(list: Access[], declaration: ts.Declaration, node: ts.Node): void {
    // A `var` lives on after the loop that declares it.
    const home = isVariable(declaration) && !isBlockScoped(declaration) ? scopeOf(declaration) : declaration;
    if (!this.owns(home)) list.push({ kind: "variable", declaration, node });
  }

  object(list: Access[], places: readonly Place[], access: Omit<ObjectAccess, "kind" | "place">): void {
    for (const place of places) {
      if (!isAllocation(place) || access.key === DEEP || !this.owns(place.root))
        list.push({ ...access, kind: "object", place });
    }
  }

  read(subject: ts.Node, key: string, node: ts.Node = subject): void {
    this.object(this.reads, placesOf(this.analysis, subject), { key, subject, node });
  }

  write(subject: ts.Node, key: string, node: ts.Node, stored?: ts.Expression): void {
    this.object(this.writes, placesOf(this.analysis, subject), { key, subject, node, stored });
  }

  /** Reads all that the objects hold. Where that is known, it is listed, since a list conflicts with less. */
  readDeep(places: readonly Place[], subject: ts.Node, node: ts.Node): void {
    const element = elementTypeOf(this.analysis, typeOf(this.analysis, subject));
    const isFlat = element
      ? isPrimitiveKind(kindOfType(this.analysis, element))
      : /^(?:date|regexp)$/.test(kindOf(this.analysis, subject));
    if (isFlat) return this.object(this.reads, places, { key: ELEMENTS, subject, node });
    const seen = new Set(places);
    for (const place of seen) {
      const contents = isAllocation(place) ? contentsOf(this.analysis, place) : undefined;
      // A clone stands for its parts too, and its own type says nothing of theirs.
      const isItsOwnPart = !this.owns(place.root) && contents?.entries.some((entry) => entry.places.includes(place));
      if (contents && !contents.open && !isItsOwnPart)
        this.object(this.reads, [place], { key: ELEMENTS, subject: place.root, node });
      else this.object(this.reads, [place], { key: DEEP, subject: places.includes(place) ? subject : node, node });
      for (const held of contents?.entries.flatMap((entry) => entry.places) ?? []) seen.add(held);
    }
  }

  mayFail(node: ts.Node): void {
    if (!this.nodes.some((outer) => isCaught(node, outer))) this.hazards.push(node);
  }

  throwsOnPurpose(node: ts.Node): void {
    if (!this.nodes.some((outer) => isCaught(node, outer))) this.throws.push(node);
  }

  /** The code throws if this value is `null` or `undefined`. */
  needs(value: ts.Expression): void {
    const nullness = nullnessOf(this.analysis, value);
    if (nullness !== "never") this.mayFail(value);
    if (nullness === "undeclared") this.undeclared.push(value);
  }
}
