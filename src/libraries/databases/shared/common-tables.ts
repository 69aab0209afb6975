// A select may write, in a common table expression: `WITH gone AS (DELETE … RETURNING id) SELECT * FROM gone`.
import { type Analysis, constantValue, methodCall } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Chain } from "./chain.js";
import { wordsIn } from "./literals.js";

const COMMON_TABLE = /^(?:with(?:Recursive|(?:Not)?Materialized)?|addCommonTableExpression)$/;
const SELECTS = /^(?:select|createQueryBuilder$)/i;
const WRITES = /^(?:(?:insert|merge|replace)(?:Into)?|update(?:Table)?|delete(?:From)?|del|upsert)$/i;

/** False only where each is written out, and selects and does nothing else. */
export function mayWriteInCommonTable(analysis: Analysis, { last }: Chain): boolean {
  const seen = new Set<ts.Node>();
  for (
    let link = methodCall(last.call);
    link && !seen.has(link.call);
    link = methodCall(constantValue(analysis, link.receiver))
  ) {
    seen.add(link.call);
    if (!COMMON_TABLE.test(link.name)) continue;
    const words = [...wordsIn(link.call.arguments.map((argument) => constantValue(analysis, argument)))];
    if (words.some((word) => WRITES.test(word)) || !words.some((word) => SELECTS.test(word))) return true;
  }
  return false;
}
