// A fixture that stays unchanged says why, above each case. Without that it would pass if its case were never seen.
import path from "node:path";
import { refusals } from "../../src/analysis/refusals.js";
import { walk } from "../../src/analysis/syntax/nodes.js";
import { ts } from "../../src/compiler/ts.js";
import { transforms } from "../../transforms/index.js";

const NOTE = /^\/\/ (refused|no candidate): (.+)$/;

/** Runs an action, and gathers the reasons that the transforms give meanwhile. */
export async function withRefusals(action) {
  const heard = [];
  const listen = ({ node, reason }) =>
    heard.push({ file: path.resolve(node.getSourceFile().fileName), start: node.getStart(), reason });
  refusals.subscribe(listen);
  try {
    return { ...(await action()), refusals: heard };
  } finally {
    refusals.unsubscribe(listen);
  }
}

/** Each note, with the statement or member below it. */
function notesIn(tree) {
  const notes = new Map();
  walk(tree, (node) => {
    if (node === tree) return;
    for (const { pos, end } of ts.getLeadingCommentRanges(tree.text, node.pos) ?? []) {
      const [, kind, words] = NOTE.exec(tree.text.slice(pos, end)) ?? [];
      if (kind && !notes.has(pos)) notes.set(pos, { kind, words, node });
    }
  });
  return [...notes.values()];
}

function problemsIn(file, text, { fixture, refusals: heard, only, settings }) {
  const tree = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const at = (node) => `${path.basename(file)}:${tree.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
  const isIn = (node, start) => node.getStart() <= start && start < node.end;
  const reasonsIn = (node) => [
    ...new Set(heard.filter((each) => each.file === file && isIn(node, each.start)).map(({ reason }) => reason)),
  ];
  const candidates = transforms.filter(({ name }) => only.includes(name)).flatMap((t) => t.candidates(tree, settings));
  const notes = notesIn(tree);

  const wrong = notes.flatMap(({ kind, words, node }) => {
    const isCandidate = candidates.some((each) => isIn(node, each.getStart()));
    const reasons = reasonsIn(node);
    if (kind === "no candidate") return isCandidate ? `${at(node)} is a candidate, refused as [${reasons}]` : [];
    if (!isCandidate) return `${at(node)} was never a candidate`;
    return reasons.some((reason) => reason.includes(words)) ? [] : `${at(node)} is refused as [${reasons}]`;
  });
  // Under all the transforms at once, much is a candidate by the way.
  const mustBeNoted = only.length === 1 + fixture.with.length ? candidates : [];
  const missing = mustBeNoted
    .filter((candidate) => !notes.some(({ node }) => isIn(node, candidate.getStart())))
    .map((candidate) => `${at(candidate)} has no "// refused:" note; it is refused as [${reasonsIn(candidate)}]`);
  return { notes, problems: [...wrong, ...missing] };
}

/** What is wrong with the notes of an unchanged fixture. */
export function nearMissProblems(trial) {
  const { outcome, sources } = trial.fixture;
  if (outcome !== "unchanged") return [];
  const files = [...sources].map(([file, text]) => problemsIn(file, text, trial));
  const problems = files.flatMap((each) => each.problems);
  if (problems.length > 0 || files.some(({ notes }) => notes.length > 0)) return problems;
  const reasons = new Set(trial.refusals.map(({ reason }) => reason));
  return [`no case has a "// refused:" or "// no candidate:" note; the reasons are [${[...reasons]}]`];
}
