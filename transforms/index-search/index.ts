import {
  type Analysis,
  contains,
  loopsAndVisitsAround,
  mayRepeat,
  nodesOfKind,
  refuse,
  runsOnce,
  supports,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { conversionFinding, conversionOf } from "./as-set.js";
import { comparerFinding, comparisonIn } from "./comparers.js";
import { countedJoinFinding, countedTestsOf } from "./counted-joins.js";
import { duplicatesFinding } from "./duplicates.js";
import { withExisting } from "./existing.js";
import { canFillLazily, mayBeSkipped } from "./filling.js";
import { helperFinding, isInRepeatedHelper } from "./helpers.js";
import { canDeclare, type Plans } from "./index-code.js";
import { filterOf, joinsIn } from "./joins.js";
import { librarySearchFinding, looksLikeLibrarySearch } from "./library-searches.js";
import { type IndexPlan, isSameIndex, planOf, sharing } from "./plan.js";
import { varies } from "./repetition.js";
import { indexFinding } from "./rewrite.js";
import { looksLikeSearch, mayVary, type Search, searchesIn } from "./search.js";

type Candidate = ts.CallExpression | ts.ForOfStatement;

function isCandidate(call: Candidate): boolean {
  const filter = filterOf(call);
  if (filter)
    return (
      mayRepeat(call) &&
      !runsOnce(call) &&
      !hasLineDirective(filter.list) &&
      !hasLineDirective(filter.branch.expression)
    );
  if (!ts.isCallExpression(call) || !looksLikeSearch(call) || !(mayVary(call) || comparisonIn(call))) return false;
  return (mayRepeat(call) ? !runsOnce(call) : isInRepeatedHelper(call)) && !hasLineDirective(call);
}

/** Of several equalities, the one to index by is the one that changes most often. */
function bestPlan(analysis: Analysis, call: Candidate, searches: readonly Search[]): IndexPlan | undefined {
  const [innermost] = loopsAndVisitsAround(analysis, call);
  const plans = searches
    .flatMap((search) => planOf(analysis, search) ?? [])
    .filter((plan) => canDeclare(analysis, plan) || refuse(call, "the index cannot be declared here"));
  return plans.find(({ search }) => innermost && varies(analysis, search, innermost)) ?? plans[0];
}

function groupByIndex(analysis: Analysis, plans: readonly IndexPlan[]): [IndexPlan, ...IndexPlan[]][] {
  const groups: [IndexPlan, ...IndexPlan[]][] = [];
  // A Map can also say whether it has a key, so the searches that need one choose first.
  const needsMap = ({ search }: IndexPlan): number => Number(search.answer !== "presence");
  for (const plan of plans.toSorted((a, b) => needsMap(b) - needsMap(a))) {
    const { replaced } = plan.search;
    const group = groups.find(([first]) => sharing(analysis, first, plan));
    const overlaps = ({ search }: IndexPlan): boolean =>
      contains(search.replaced, replaced) || contains(replaced, search.replaced);
    if (!group) groups.push([plan]);
    else if (!group.some(overlaps)) group.push(sharing(analysis, group[0], plan) ?? plan);
  }
  return groups;
}

/** An index that is built before a loop that does not run would be new waste, so it waits for its first use. */
function deferIfSkipped(analysis: Analysis, plans: Plans): Plans {
  const canWait = ({ search, pushes, until, anchor }: IndexPlan): boolean =>
    pushes.length === 0 && mayBeSkipped(analysis, until, anchor) && canFillLazily(analysis, search);
  const [first, ...others] = plans;
  const lazy: IndexPlan = { ...first, filling: "lazy" };
  return plans.every(canWait) && canDeclare(analysis, lazy) ? [lazy, ...others] : plans;
}

/** An index gives way to one of the same list that is in scope already, or that this pass puts there. */
function besideOthers(analysis: Analysis, [first, ...others]: Plans, earlier: readonly Plans[]): Plans {
  const isTwin = earlier.some(
    ([{ anchor, search }]) => contains(anchor.parent, first.anchor) && isSameIndex(analysis, search, first.search),
  );
  const plan = withExisting(analysis, first);
  // The index above was proved to last only until the first of these loops.
  if (plan.existing && others.length === 0) return [{ ...plan, filling: "eager" }];
  return [{ ...first, isTwin: isTwin || plan.isTwin || plan.existing !== undefined }, ...others];
}

function findingsIn(analysis: Analysis, calls: readonly Candidate[]): (Finding | undefined)[] {
  const findings: (Finding | undefined)[] = [];
  const plans: IndexPlan[] = [];
  const converted = new Set<ts.Node>();
  for (const call of calls) {
    const filter = filterOf(call);
    const join = filter && bestPlan(analysis, call, joinsIn(analysis, filter));
    if (join) plans.push(join);
    if (filter || !ts.isCallExpression(call)) continue;
    const conversion = conversionOf(analysis, call);
    if (conversion) {
      if (!converted.has(conversion.variable)) findings.push(conversionFinding(analysis, conversion, call));
      converted.add(conversion.variable);
      continue;
    }
    const duplicates = duplicatesFinding(analysis, call);
    const plan = duplicates ? undefined : bestPlan(analysis, call, searchesIn(analysis, call));
    if (plan) plans.push(plan);
    else findings.push(duplicates ?? (mayRepeat(call) ? comparerFinding : helperFinding)(analysis, call));
  }
  const groups = groupByIndex(analysis, plans).map((group, i, all) =>
    besideOthers(analysis, deferIfSkipped(analysis, group), all.slice(0, i)),
  );
  return [...findings, ...groups.map((group) => indexFinding(analysis, group))];
}

export const indexSearch: Transform<Candidate | ts.ForStatement> = {
  name: "index-search",
  summary: "A Set or Map, built once, answers in one step what a loop found by scanning a list on every turn.",
  candidates: (file) =>
    [
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(
        (call) => isCandidate(call) || (looksLikeLibrarySearch(call) && mayRepeat(call)),
      ),
      ...nodesOfKind<ts.ForOfStatement>(file, ts.SyntaxKind.ForOfStatement).filter(isCandidate),
      ...nodesOfKind<ts.ForStatement>(file, ts.SyntaxKind.ForStatement).filter(
        (loop) => countedTestsOf(loop).length > 0,
      ),
    ].sort((a, b) => a.pos - b.pos),
  inspect(calls, { analysis, file }) {
    if (!supports(analysis, file, "Map") || !supports(analysis, file, "const"))
      return calls.flatMap((call) => refuse(call, "the target has no Map or `const`") ?? []);
    const ofLibraries = calls.filter(ts.isCallExpression).filter(looksLikeLibrarySearch);
    const own = calls.flatMap((call) => (ts.isForStatement(call) || ofLibraries.some((it) => it === call) ? [] : call));
    return [
      ...findingsIn(analysis, own),
      ...calls.filter(ts.isForStatement).map((loop) => countedJoinFinding(analysis, loop)),
      ...ofLibraries.map((call) => librarySearchFinding(analysis, call)),
    ].filter((finding) => finding !== undefined);
  },
};
