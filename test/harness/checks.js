// What every fixture has to pass.
import fs from "node:fs";
import { expect } from "vitest";
import { expectedPathOf } from "./discover.js";
import { behaviourOf } from "./execute.js";

const wordsOf = (finding) => [finding.message, finding.assumption, finding.reason].filter(Boolean).join(" | ");
const describe = (finding) => `${finding.line}: ${finding.safety} ${finding.impact}: ${wordsOf(finding)}`;

function checkFindings({ fixture, findings }) {
  const listing = `the findings are [${findings.map(describe).join("\n")}]`;
  const wanted = fixture.expect === "none" ? [] : fixture.expect.split(/,\s*/);
  const ratingOf = ({ safety, impact }) => (wanted.includes(safety) ? safety : `${safety} ${impact}`);
  expect(new Set(findings.map(ratingOf)), listing).toEqual(new Set(wanted));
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
    checkFindings(trial);
    expect(trial.isChanged, "whether it was rewritten").toBe(/safe/.test(fixture.expect));
    if (fixture.breaks) expect(fixture.expect).toMatch(/unsafe/);
    checkOutputs(trial, update);
    checkBehaviour(trial);
  }
  checkSecondRun(trial);
}
