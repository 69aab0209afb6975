// A team's own transform. It sees a small, lasting part of the analysis and the editor, so that the rest can change.
import * as core from "../analysis/index.js";
import type { ts } from "../compiler/ts.js";
import type { Editor as FullEditor } from "../edit/types.js";
import { type Impact, impacts } from "../settings.js";
import type { Finding, Transform } from "../transform.js";

declare const opaque: unique symbol;

/** An answer of the analysis: certain, true under an assumption, or false. Pass it on in a change's `requires`. */
export interface Proof {
  readonly [opaque]: "proof";
}

export interface CustomTransform {
  readonly [opaque]: "transform";
  readonly name: string;
}

export type Editor = Pick<
  FullEditor,
  "copy" | "operand" | "quote" | "replace" | "insertBefore" | "insertAfter" | "remove" | "freshName" | "importName"
>;

export interface Analysis {
  readonly checker: ts.TypeChecker;
  /** The loop statements and array-method calls that repeat a node, innermost first. */
  loopsAround(node: ts.Node): readonly ts.Node[];
  /** Nothing can tell that the code did not run, if its value is not needed. */
  canSkip(code: ts.Node): Proof;
  /** The code can be skipped, and gives the same answer for as long as what it reads stays the same. */
  isPure(code: ts.Node): Proof;
  /** All that `reader` reads stays as it is while `other` runs. */
  isUnchangedBy(reader: ts.Node, other: ts.Node): Proof;
}

interface Observation {
  /** One line: what is wasted, and what to do about it. */
  readonly message: string;
  /** By default `medium`. */
  readonly impact?: Impact;
}

export interface Change extends Observation {
  /** If one is false there is no finding; if one rests on an assumption the change is `unsafe`. */
  readonly requires?: readonly Proof[];
  /** An assumption of your own, which makes the change `unsafe`. It reads on from "assumes". */
  readonly assumes?: string;
  /** May be called more than once, or never. */
  rewrite(editor: Editor): void;
}

export interface Advice extends Observation {
  /** Why it takes a person, and what to do. */
  readonly reason: string;
}

export interface TransformDefinition<Candidate extends ts.Node> {
  readonly name: string;
  /** One sentence on why the rewritten code is faster. */
  readonly summary: string;
  /** Picks the nodes worth inspecting, by syntax alone. */
  readonly matches: ((node: ts.Node) => node is Candidate) | ((node: ts.Node) => boolean);
  inspect(node: Candidate, analysis: Analysis): Change | Advice | undefined;
}

function publicAnalysis(analysis: core.Analysis): Analysis {
  const effects = (code: ts.Node): core.Effects => core.effectsOf(analysis, code);
  const sealed = (proof: core.Proof): Proof => proof as unknown as Proof;
  return {
    checker: analysis.checker.released,
    loopsAround: (node) => core.loopsAround(analysis, node).map((loop) => loop.node),
    canSkip: (code) => sealed(core.canSkip(effects(code))),
    isPure: (code) => sealed(core.isPure(effects(code))),
    isUnchangedBy: (reader, other) => sealed(core.unchangedBy(analysis, effects(reader), effects(other))),
  };
}

function findingsAt(analysis: core.Analysis, node: ts.Node, answer: Change | Advice | undefined): Finding[] {
  if (!answer) return [];
  const { message, impact = "medium" } = answer;
  if (typeof message !== "string" || !impacts.includes(impact) || !("rewrite" in answer || "reason" in answer)) {
    throw new TypeError("inspect() must return a message, a valid impact or none, and either rewrite or reason");
  }
  if (!("rewrite" in answer)) return [{ node, message, impact, safety: "manual", reason: answer.reason }];
  const proofs = (answer.requires ?? []) as unknown as readonly core.Proof[];
  const stated = answer.assumes ? [core.assuming({ kind: "stated", text: answer.assumes })] : [];
  const rating = core.rate(core.allOf(...proofs, ...stated, core.readsPlainDataOnly(analysis, node)));
  return rating ? [{ node, message, impact, ...rating, rewrite: (editor) => answer.rewrite(editor) }] : [];
}

export function defineTransform<Candidate extends ts.Node = ts.Node>(
  definition: TransformDefinition<Candidate>,
): CustomTransform {
  const { name, summary, matches, inspect } = definition;
  if (typeof matches !== "function" || typeof inspect !== "function" || !summary || !/^[\w-]+$/.test(name ?? "")) {
    throw new TypeError("defineTransform() needs a name of letters, digits and dashes, a summary, matches and inspect");
  }
  const transform: Transform<Candidate> = {
    name,
    summary,
    candidates(file) {
      const found: Candidate[] = [];
      core.walkCode(file, (node) => void (matches(node) && found.push(node as Candidate)));
      return found;
    },
    inspect(candidates, context) {
      const analysis = publicAnalysis(context.analysis);
      return candidates.flatMap((node) => findingsAt(context.analysis, node, definition.inspect(node, analysis)));
    },
  };
  return transform as unknown as CustomTransform;
}
