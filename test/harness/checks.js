// What every fixture has to pass.
import fs from "node:fs";
import { expect } from "vitest";
import { expectedPathOf } from "./discover.js";
import { behaviourOf } from "./execute.js";
import { nearMissProblems } from "./near-misses.js";
import { outcomeOf, ratingsOf, writeRatings } from "./ratings.js";

const wordsOf = (finding) => [finding.message, finding.assumption, finding.reason].filter(Boolean).join(" | ");
const describe = (finding) => `${finding.line}: ${finding.safety} ${finding.impact}: ${wordsOf(finding)}`;

function checkFindings({ fixture, findings }, update) {
  const listing = `the findings are [${findings.map(describe).join("\n")}]`;
  expect(outcomeOf(findings), `the fixture's folder; ${listing}`).toBe(fixture.outcome);
  if (!update) expect(ratingsOf(fixture, findings), `UPDATE=1 writes the ratings; ${listing}`).toBe(fixture.expect);
  if (fixture.says) expect(findings.map(wordsOf).join("\n")).toContain(fixture.says);
}

function checkOutputs({ fixture, outputs }, update) {
  for (const [file, output] of outputs) {
    const [input, expectedPath] = [fixture.sources.get(file), expectedPathOf(file)];
    if (update && output === input) fs.rmSync(expectedPath, { force: true });
    else if (update) fs.writeFileSync(expectedPath, output);
    const expected = fs.existsSync(expectedPath) ? fs.readFileSync(expectedPath, "utf8") : input;
    expect(output, `the output is not ${expectedPath}; UPDATE=1 writes it`).toBe(expected);
  }
}

function checkBehaviour({ fixture, before, after }) {
  expect(before.outcome, "the fixture itself does not run").toMatch(/^returned/);
  if (!after) return;
  if (fixture.breaks) {
    expect(behaviourOf(after), "the fixture claims to break the assumption").not.toEqual(behaviourOf(before));
    return;
  }
  expect(behaviourOf(after)).toEqual(behaviourOf(before));
  expect(fixture.meter, "a rewrite needs a meter").toBeDefined();
  expect(after.work, `the count of ${fixture.meter}`).toBeLessThan(before.work);
}

function checkSecondRun({ findings, outputs, second }) {
  if (!second) return;
  expect(second.outputs, "a second run changes it again").toEqual(outputs);
  expect(second.faults).toEqual([]);
  const left = findings.filter((finding) => !finding.selected).length;
  expect(second.findings.length, `a second run finds [${second.findings.map(describe)}]`).toBeLessThanOrEqual(left);
}

export function checkTrial(trial, { update }) {
  const { fixture, faults, outputs, typeErrors } = trial;
  expect(faults, "a transform crashed, or a change was withdrawn").toEqual([]);
  expect(typeErrors).toEqual([]);
  if (fixture.shown) {
    expect([...outputs.values()]).toEqual([fixture.shown]);
  } else {
    checkFindings(trial, update);
    expect(trial.isChanged, "whether it was rewritten").toBe(/safe/.test(fixture.outcome));
    if (fixture.breaks) expect(fixture.outcome).toBe("unsafe");
    checkOutputs(trial, update);
    if (update) writeRatings(fixture, ratingsOf(fixture, trial.findings));
    expect(nearMissProblems(trial).join("\n")).toBe("");
    checkBehaviour(trial);
  }
  checkSecondRun(trial);
}
