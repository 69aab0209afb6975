import { expect, test } from "vitest";
import { jsonReport } from "../../src/report/json.js";
import { onCalls, renaming, runOn } from "./support.js";

const reported = (result) => JSON.parse(jsonReport(result)).findings;

test("a chain has the lines of before the run, in files that the run changes and in others", async () => {
  const declarationOf = (node, checker) => checker.typeBelievingCasts(node).symbol.valueDeclaration;
  const traced = onCalls("fast", (call, { analysis: { checker } }) => ({
    safety: "manual",
    reason: "by hand",
    evidence: ["`a` is large"],
    chain: call.arguments[0].elements.map((name) => ({ name: name.text, node: declarationOf(name, checker) })),
  }));
  const pushingDown = onCalls("slow", (call) => ({ rewrite: (editor) => editor.replace(call.expression, "\n\nfast") }));
  const files = {
    "a.ts": 'import { far } from "./b";\nslow([near, far]);\nfunction near() {}\n',
    "b.ts": "\n\n\n\nexport function far() {}\n",
  };
  const findings = reported(await runOn(files, [pushingDown, traced], { paths: ["a.ts"] }));
  expect(findings.find(({ transform }) => transform === "fast")).toMatchObject({
    evidence: ["`a` is large"],
    chain: [
      { name: "near", file: "a.ts", line: 3 },
      { name: "far", file: "b.ts", line: 5 },
    ],
  });
  expect(findings.find(({ transform }) => transform === "slow")).not.toHaveProperty("chain");
});

test("a withdrawn change says why", async () => {
  const throwing = onCalls("old", () => ({ rewrite: () => JSON.parse("{") }));
  const transforms = [renaming("slow", "missing"), throwing, renaming("other", "fast")];
  const findings = reported(await runOn({ "a.ts": "slow(1);\nold(1);\nother(1);\n" }, transforms));
  expect(findings.map(({ withdrawn, selected }) => [withdrawn, selected])).toEqual([
    [expect.stringContaining("missing"), false],
    [expect.stringContaining("the transform crashed"), false],
    [undefined, true],
  ]);
});
