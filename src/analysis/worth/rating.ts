// An impact, with what it rests on.
import { type Impact, impacts } from "../../settings.js";

export interface Worth {
  readonly impact: Impact;
  /** What the impact rests on, the deciding clause first. */
  readonly evidence: readonly string[];
}

export function rated(impact: Impact, ...evidence: readonly (string | undefined)[]): Worth {
  return { impact, evidence: [...new Set(evidence)].filter((clause) => clause !== undefined) };
}

/** Of the parts of one change, the first with the highest impact. */
export function bestOf(first: Worth, ...others: readonly Worth[]): Worth {
  return others.reduce((a, b) => (impacts.indexOf(b.impact) > impacts.indexOf(a.impact) ? b : a), first);
}

/** The fields of a finding that its worth decides. The message ends with the first clause of the evidence. */
export function explained(message: string, { impact, evidence }: Worth): Worth & { readonly message: string } {
  return { impact, evidence, message: evidence[0] ? `${message} (${evidence[0]})` : message };
}
