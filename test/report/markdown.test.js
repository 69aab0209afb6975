import { marked } from "marked";
import { expect, test } from "vitest";
import { markdownReport } from "../../src/report/markdown.js";
import { codemod, demoProject } from "../cli/support.js";

const finding = { transform: "demo", file: "a.ts", line: 1, safety: "unsafe", impact: "high", status: "unsafe" };

function reportOf(...findings) {
  const report = { notices: [], skipped: [], withdrawn: [], crashes: [], stats: { files: 1 } };
  return markdownReport({ ...report, findings: findings.map((own) => ({ ...finding, ...own })) }, "/top", "/top");
}

test("has the table, the call chains, the assumptions and folded diffs, round trips first", async () => {
  const project = demoProject({
    "app/a.ts": "hard();\ntiny();\n",
    "app/z.ts": "query();\nsend();\n",
    "app/bad.ts": "(",
  });
  project.git("init", "-q");
  const { code, stdout } = await codemod(project.at("app"), ["--fail-on", "high", "--format", "markdown"]);
  expect(code).toBe(1);
  await expect(stdout).toMatchFileSnapshot("report.md.snap");
});

test("each assumption is a box to tick", () => {
  const markdown = reportOf({ message: "slow", assumption: "assumes `f(a; b)` is pure; `g()` returns" });
  expect(markdown.match(/^- \[ \] .*/gm)).toEqual(["- [ ] `f(a; b)` is pure", "- [ ] `g()` returns"]);
});

test.each([
  "<img src=x onerror=alert(1)> </details> <!-- c",
  "[a](https://example.com) ![b](c) www.example.com me@example.com",
  "@team #12 :tada: $x$ **b** _i_ ~~s~~ &amp; a|b \\",
  "`a``b`@c `` ` <b>",
  "```\n# heading\n````\n<hr>",
  "- item",
  "1. item",
  "> quote",
  "===",
])("%j stays text", (text) => {
  const hostile = (value) => ({
    transform: value,
    file: value,
    message: value,
    assumption: value,
    reason: `${value}\n  ${value}\n${value}.`,
    evidence: ["", value],
    chain: [{ name: value, file: value, line: 1 }],
    fix: [{ file: value, before: `${value}\n`, edits: [{ start: 0, end: 0, text: value }] }],
  });
  const tagsOf = (html) => new Set(html.match(/<\/?(?!code|pre)[^\s>/]+/g));
  const html = marked.parse(reportOf(hostile(text)));
  expect(tagsOf(html)).toEqual(tagsOf(marked.parse(reportOf(hostile("plain")))));
  expect(html.match(/<\/details>/g)).toHaveLength(1);
  expect(html.replace(/<code[^]*?<\/code>|&#\d+;/g, "")).not.toMatch(/@|#\d|:tada:|www\./);
});

test("fits into a comment on GitHub, and counts what it leaves out", () => {
  const many = Array.from({ length: 900 }, () => ({ message: "slow ".repeat(40) }));
  const markdown = reportOf(...many, { message: "the one that matters", savesWaiting: true });
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toContain("the one that matters");
  expect(markdown.match(/^#### /gm).length + Number(/and (\d+) more findings/.exec(markdown)[1])).toBe(901);
});
