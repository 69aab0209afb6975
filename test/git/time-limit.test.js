// A deadline leaves its process unfit for another run, so each test has one of its own.
import { expect, it } from "vitest";
import { createRepository } from "../support.js";

/** Changes `slow` to `fast`, and never ends on a file that says `stall` by then. */
const TRANSFORM = `export default {
  name: "toy",
  summary: "Is faster.",
  candidates: (file) => file.statements.flatMap(({ expression }) => expression?.expression ?? []),
  inspect(callees, { file }) {
    while (file.text.includes("stall"));
    const change = (node) => ({ node, message: "slow", safety: "safe", impact: "medium", rewrite: (editor) => editor.replace(node, node.text === "slow" ? "fast" : "stall") });
    return callees.filter(({ text }) => text === "slow" || text === "trap").map(change);
  },
};`;

function commit(staged, unstaged = {}, seconds = 8) {
  const repository = createRepository({
    "globals.d.ts": ["slow", "fast", "trap", "stall"].map((name) => `declare function ${name}(): void;\n`).join(""),
    "toy.mjs": TRANSFORM,
    "codemod.config.json": { transforms: ["./toy.mjs"], only: ["toy"] },
  });
  repository.write(staged);
  repository.git("add", ".");
  repository.write(unstaged);
  const { status, stderr } = repository.codemod(["--staged", `--time-limit=${seconds}`]);
  const inIndex = Object.keys(staged).map((file) => repository.git("show", `:${file}`));
  return {
    status,
    stderr: stderr.replace(/\s+/g, " "),
    inIndex,
    working: Object.keys(staged).map((file) => repository.read(file)),
  };
}

it("stops work that never ends, names its file and lets the commit go on", () => {
  const text = "slow();\nstall();\n";
  const stderr = expect.stringContaining("before these were done: a.ts.");
  expect(commit({ "a.ts": text }, {}, 2)).toEqual({ status: 0, stderr, inIndex: [text], working: [text] });
});

it("keeps the changes that had passed the check", () => {
  const texts = ["fast();\n", "stall();\n"];
  expect(commit({ "a.ts": "slow();\n", "b.ts": "trap();\n" })).toMatchObject({
    status: 0,
    inIndex: texts,
    working: texts,
  });
});

it("leaves a change that there was no time to try on the working file", () => {
  const staged = "slow();\n\n\n\nfast();\n";
  const result = commit({ "a.ts": staged }, { "a.ts": `${staged}stall();\n` });
  expect(result).toMatchObject({ status: 0, inIndex: [staged], stderr: expect.stringContaining("were done: a.ts.") });
});

it("needs --staged and a number", () => {
  const repository = createRepository({ "a.ts": "" });
  expect(repository.codemod(["--time-limit=5"]).stderr).toContain("needs --staged");
  expect(repository.codemod(["--staged", "--format=json", "--time-limit=soon"]).stderr).toContain("number of seconds");
});
