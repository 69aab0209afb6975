import { refuse } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Transform, TransformContext } from "../../src/transform.js";
import { assertionFinding } from "./assertions.js";
import { ASSERTION_NAME, calleeName, candidatesIn } from "./calls.js";
import { configuredTreatment } from "./configured.js";
import { joinNeighbours, type Proposal, propose } from "./findings.js";
import { libraryTreatment } from "./library.js";
import type { Call } from "./model.js";
import { ownTreatment } from "./own.js";

function proposalFor(call: Call, { analysis, settings }: TransformContext): Proposal | undefined {
  if (ts.isCallExpression(call) && ASSERTION_NAME.test(calleeName(call) ?? "")) {
    const finding = assertionFinding(analysis, call);
    if (finding) return { finding };
  }
  const treatment =
    configuredTreatment(analysis, call, settings) ?? libraryTreatment(analysis, call) ?? ownTreatment(analysis, call);
  if (!treatment) return refuse(call, "it is no log call");
  return treatment.remedy && propose(analysis, treatment.log, treatment.remedy);
}

export const lazyLog: Transform<Call> = {
  name: "lazy-log",
  summary: "A message that nobody will read is no longer built.",
  candidates: candidatesIn,
  inspect: (candidates, context) => joinNeighbours(candidates.flatMap((call) => proposalFor(call, context) ?? [])),
};
