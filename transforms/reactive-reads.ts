// The condition that every transform's findings share, so that none can forget it.
import { rate, readsPlainDataOnly } from "../src/analysis/index.js";
import type { Analysis } from "../src/analysis/model.js";
import type { Finding, Transform } from "../src/transform.js";

/** The transform, with each change to how reactive state is read `unsafe` at best. */
export function mindingReactiveReads(transform: Transform): Transform {
  return {
    ...transform,
    inspect: (candidates, context) =>
      transform.inspect(candidates, context).map((finding) => withReactiveReads(context.analysis, finding)),
  };
}

function withReactiveReads(analysis: Analysis, finding: Finding): Finding {
  if (finding.safety === "manual") return finding;
  const rating = rate(readsPlainDataOnly(analysis, finding.node));
  if (rating?.safety !== "unsafe") return finding;
  if (finding.safety === "safe") return { ...finding, ...rating };
  const clause = rating.assumption.replace(/^assumes /, "");
  return finding.assumption.includes(clause) ? finding : { ...finding, assumption: `${finding.assumption}; ${clause}` };
}
