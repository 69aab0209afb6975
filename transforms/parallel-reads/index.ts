// Starts awaited reads that do not need each other together.
import {
  type Analysis,
  builtinOf,
  type Gain,
  isCertain,
  listOf,
  mentionActor,
  outermostChoice,
  rate,
  refuse,
  refuted,
  spanOf,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import { awaitedWorkOf } from "../../src/libraries/awaited-work.js";
import { answersAtOnce, mayRunInTransaction } from "../../src/libraries/databases/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { batchesIn, batchFinding } from "./batches.js";
import { type Group, groupOf, MAX_READS, objectionTo, sizeOf, statementsOf } from "./group.js";
import { guardedFinding, guardedRunsOf } from "./guarded.js";
import { canRunTogether, IN_TRANSACTION, looksLikeAccessCheck, mentionStep, queriesOf, type Step } from "./reads.js";
import { canBeWritten, keepsNames, rewrite } from "./rewrite.js";
import { type Run, runsOf, serialListsOf, type Wait, waitsIn } from "./runs.js";
import { messageFinding, messageRunsOf, sideEffectFindings } from "./side-effects.js";

/** Cuts waits into the longest groups that pass the test, from the first on. What joins no group stays as it is. */
function grouped(analysis: Analysis, waits: readonly Wait[], passes: (group: Group) => boolean): (Group | Wait)[] {
  const parts: (Group | Wait)[] = [];
  for (const wait of waits) {
    const last = parts.at(-1);
    const group = last && groupOf(analysis, [...("waits" in last ? last.waits : [last]), wait]);
    if (typeof group === "string") refuse(wait.node, group);
    if (typeof group === "object" && canBeWritten(group) && passes(group)) parts[parts.length - 1] = group;
    else parts.push(wait);
  }
  return parts;
}

/** The stretches of items that are kept, between those that are not. */
function stretches<Item, Kept extends Item>(items: readonly Item[], isKept: (item: Item) => item is Kept): Kept[][];
function stretches<Item>(items: readonly Item[], isKept: (item: Item) => boolean): Item[][];
function stretches<Item>(items: readonly Item[], isKept: (item: Item) => boolean): Item[][] {
  const found: Item[][] = [[]];
  for (const item of items) {
    if (isKept(item)) found.at(-1)?.push(item);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length > 1);
}

/** What is safe and plain goes first, so that one doubtful read does not hold it back. A later pass may add that read. */
function groupsIn(analysis: Analysis, waits: readonly Wait[]): Group[] {
  const tests = [
    (group: Group): boolean => isCertain(group.proof) && keepsNames(group.waits),
    (group: Group): boolean => keepsNames(group.waits),
    (): boolean => true,
  ];
  const groups: Group[] = [];
  let left = [waits];
  for (const passes of tests) {
    const cuts = left.map((stretch) => grouped(analysis, stretch, passes));
    groups.push(...cuts.flat().filter((part) => "waits" in part));
    left = cuts.flatMap((parts) => stretches(parts, (part): part is Wait => !("waits" in part)));
  }
  return groups;
}

function worthOfGroup(analysis: Analysis, steps: readonly Step[], hasNames: boolean): Worth {
  const queries = steps.flatMap((step) => queriesOf(analysis, step));
  const waits = steps.flatMap((step) => {
    const read = step.promises.map((promise) => awaitedWorkOf(analysis, promise).read).find(Boolean);
    return read && !step.promises.includes(read as ts.Expression)
      ? `${mentionStep(step)} waits for ${mentionActor(read)}`
      : [];
  });
  const guess = steps.find((step) => step.promises.every((promise) => !awaitedWorkOf(analysis, promise).request));
  const gain: Gain = {
    kind: "overlaps",
    reads: steps.map(({ node }) => node),
    isSynchronous: queries.some(({ query }) => query && answersAtOnce(analysis, query)),
    doubt: guess && `${mentionStep(guess)} is known to read only by a name`,
    waits,
  };
  return worthOf(analysis, gain, hasNames ? "nothing" : "line");
}

function findingOf(analysis: Analysis, group: Group): Finding | undefined {
  const { waits, proof } = group;
  const [statements, rating, [first]] = [statementsOf(waits), rate(proof), waits];
  if (!rating || !first) return undefined;
  if (mayRunInTransaction(analysis, first.node, { callers: true })) return refuse(first.node, IN_TRANSACTION);
  const names = waits.map(mentionStep);
  const reads = `${new Set(names).size < names.length ? "the calls of " : ""}${listOf(names, "and")}`;
  return {
    node: first.node,
    message: `${sizeOf(waits)} reads wait in turn and do not need each other: start ${reads} together`,
    ...worthOfGroup(analysis, waits, keepsNames(waits)),
    ...rating,
    region: spanOf(first.statement, statements.at(-1)),
    exclusive: true,
    rewrite: (editor) => rewrite(analysis, editor, group),
  };
}

function readFindings(analysis: Analysis, run: Run): Finding[] {
  const [first] = run;
  if (first && mayRunInTransaction(analysis, first.node, { callers: false }))
    return refuse(first.node, IN_TRANSACTION) ?? [];
  const isRead = (wait: Wait): boolean => {
    const objection = objectionTo(analysis, wait);
    return objection === undefined || (refuse(wait.node, objection) ?? false);
  };
  return stretches(run, isRead)
    .flatMap((waits) => groupsIn(analysis, waits))
    .flatMap((group) => findingOf(analysis, group) ?? []);
}

/** `Promise.all([await a(), await b()])` */
function listFinding(analysis: Analysis, list: ts.ArrayLiteralExpression): Finding | undefined {
  const awaits = waitsIn(list).filter(ts.isAwaitExpression);
  const steps = list.elements.map((node): Step => {
    const own = awaits.filter((each) => outermostChoice(each) === node).map(({ expression }) => expression);
    return { node, promises: own.length > 0 ? own : [node] };
  });
  if (!ts.isCallExpression(list.parent) || !builtinOf(analysis, list.parent)) return refuse(list, "no `Promise.all`");
  if (mayRunInTransaction(analysis, list, { callers: true })) return refuse(list, IN_TRANSACTION);
  const check = steps.slice(0, -1).find((step) => looksLikeAccessCheck(analysis, step));
  if (check) return refuse(list, `${mentionStep(check)} may be an access check`);
  const proof = steps.length > MAX_READS ? refuted("A group has five reads at most") : canRunTogether(analysis, steps);
  if (proof.conflict === IN_TRANSACTION) return refuse(list, IN_TRANSACTION);
  const message = "each `await` in this `Promise.all` holds back the elements after it";
  const rating = rate(proof);
  if (!rating) {
    const reason = `${proof.conflict}.\nIf they may run at once and in any order, take out each \`await\`.`;
    return { node: list, message, impact: "medium", safety: "manual", reason };
  }
  return {
    node: list,
    message: `${message}: take it out`,
    ...worthOfGroup(analysis, steps, true),
    ...rating,
    rewrite(editor) {
      for (const each of awaits) {
        const { expression } = each;
        const end = lostComments(each, [expression]).length > 0 ? expression.pos : expression.getStart();
        editor.replace({ start: each.getStart(), end }, "");
      }
    },
  };
}

export const parallelReads: Transform<ts.Expression> = {
  name: "parallel-reads",
  summary: "Reads that do not need each other wait for the database once, not once each.",
  savesWaiting: true,
  candidates(file) {
    const waits = [...runsOf(file), ...messageRunsOf(file), ...guardedRunsOf(file)].flat();
    return [...new Set(waits.map(({ node }) => node)), ...serialListsOf(file), ...batchesIn(file)].sort(
      (a, b) => a.pos - b.pos,
    );
  },
  inspect(candidates, context) {
    const { analysis, file } = context;
    const chosen = new Set(candidates);
    const among = (runs: readonly Run[]): Run[] =>
      runs.flatMap((run) => stretches(run, ({ node }) => chosen.has(node)));
    return [
      ...among(runsOf(file)).flatMap((run) => [...readFindings(analysis, run), ...sideEffectFindings(context, run)]),
      ...among(messageRunsOf(file)).flatMap((run) => messageFinding(context, run) ?? []),
      ...among(guardedRunsOf(file)).flatMap((run) => guardedFinding(context, run) ?? []),
      ...candidates.filter(ts.isArrayLiteralExpression).flatMap((list) => listFinding(analysis, list) ?? []),
      ...candidates.filter(ts.isCallExpression).flatMap((call) => batchFinding(analysis, call) ?? []),
    ];
  },
};
