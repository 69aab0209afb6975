// Tests, fixtures, migrations, seeds and scripts get no default changes, unless the command names them.
import path from "node:path";
import picomatch from "picomatch";
import { isSupportPath } from "../analysis/worth/support-code.js";
import { absolute, isWithin, relative } from "../project/paths.js";
import type { Finding } from "../transform.js";
import type { Plan } from "./plan.js";

const SUPPORT_FILE = "the file is a test, a fixture, a migration, a seed or a script";

/** `test/unit` and `*.test.ts` name such files, and so does running in `migrations`. */
function isAskedFor({ cwd, options: { paths = [] } }: Plan, file: string): boolean {
  const names = (name: string): boolean => {
    const whole = absolute(cwd, name);
    const holdsFile = isWithin(whole, file) || picomatch.isMatch(file, [whole, `${whole}/**`], { dot: true });
    return holdsFile && isSupportPath(relative(cwd, whole));
  };
  return isSupportPath(path.basename(cwd)) || paths.some(names);
}

/** A user's own transform keeps the impact that it gives. */
export function ratedInFile<T extends Pick<Finding, "impact" | "evidence">>(
  plan: Plan,
  transform: string,
  file: string,
  finding: T,
): T {
  if (finding.impact === "low" || !isSupportPath(relative(plan.cwd, file)) || isAskedFor(plan, file)) return finding;
  if (plan.options.extraTransforms?.some(({ name }) => name === transform)) return finding;
  return { ...finding, impact: "low", evidence: [SUPPORT_FILE, ...(finding.evidence ?? [])] };
}

/** Whether even a transform's best finding in the file would be one that nobody sees. */
export function isPassedOver(plan: Plan, transform: string, file: string): boolean {
  const { omit = [], minImpact, select } = plan.options;
  const best = ratedInFile<Pick<Finding, "impact">>(plan, transform, file, { impact: "high" });
  return (
    !plan.wants(best) || (best.impact === "low" && minImpact !== "low" && !select && omit.includes("supportFiles"))
  );
}
