// A Mongoose query, from the model that starts it to its last link.
import type { Analysis } from "../../../analysis/index.js";
import { isMethod, type Method } from "../shared/callee.js";
import { type Chain, chainOf } from "../shared/chain.js";
import { type Model, modelOf } from "./schema.js";

export interface Query {
  readonly chain: Chain;
  readonly start: Method;
  readonly last: Method;
  readonly model: Model;
}

/** Undefined where it was started out of sight. */
export function queryOf(analysis: Analysis, last: Method): Query | undefined {
  const chain = chainOf(analysis, last, (link) => link.owner === "Model");
  const [start] = chain.links;
  if (!start || !isMethod(start) || start.owner !== "Model") return undefined;
  return { chain, start, last, model: modelOf(analysis, start.receiver) };
}
