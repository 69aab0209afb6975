// The condition that every transform's findings share, so that none can forget it.
import { allOf, effectsOf, rate, readsPlainDataOnly, runsNoHiddenCode } from "../src/analysis/index.js";
import type { Finding, Transform, TransformContext } from "../src/transform.js";

/** The transform, with each change to how reactive state, or an object with hidden code, is read `unsafe` at best. */
export function mindingObservedReads(transform: Transform): Transform {
  return {
    ...transform,
    inspect: (candidates, context) =>
      transform.inspect(candidates, context).map((finding) => withObservedReads(context, transform, finding)),
  };
}

function withObservedReads({ analysis, wants }: TransformContext, transform: Transform, finding: Finding): Finding {
  if (finding.safety === "manual" || !wants(finding)) return finding;
  const code = [finding.node, ...(finding.alsoMoves ?? [])];
  const proofs = code.map((node) => readsPlainDataOnly(analysis, node));
  // What a query is given, it reads as it did before.
  if (finding.safety === "safe" && !transform.savesWaiting) {
    const { reads, writes } = effectsOf(analysis, code);
    proofs.push(runsNoHiddenCode(analysis, [...reads, ...writes]));
  }
  const rating = rate(allOf(...proofs));
  if (rating?.safety !== "unsafe") return finding;
  if (finding.safety === "safe") return { ...finding, ...rating };
  const clause = rating.assumption.replace(/^assumes /, "");
  return finding.assumption.includes(clause) ? finding : { ...finding, assumption: `${finding.assumption}; ${clause}` };
}
