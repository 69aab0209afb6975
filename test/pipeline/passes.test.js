import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { applyEdits } from "../../src/edit/index.js";
import { runSync } from "../../src/pipeline/run-projects.js";
import { tsconfig, wasteful } from "../support.js";
import { UserError } from "../../src/user-error.js";
import { onCalls, optionsFor, placesOf, projectOf, renaming, runIn, runOn, slowToFast } from "./support.js";

describe("a run", () => {
  test("returns the new text and writes nothing", async () => {
    const cwd = projectOf({ "a.ts": "export const a = slow(1);\n" });
    const result = await runIn(cwd);
    expect(result.texts).toEqual({ "a.ts": "export const a = fast(1);\n" });
    expect(result.findings).toMatchObject([{ file: "a.ts", line: 1, column: 18, endColumn: 25, code: "slow(1)" }]);
    expect(fs.readFileSync(path.join(cwd, "a.ts"), "utf8")).toContain("slow");
  });

  test("gives the same without waiting", async () => {
    const cwd = projectOf({ "a.ts": "slow(slow(1));\n" });
    expect(await runIn(cwd)).toMatchObject(runSync(optionsFor(cwd)));
  });

  test("builds no program without a candidate", async () => {
    expect((await runOn({ "a.ts": "other(1);\n" })).stats).toEqual({ files: 1, programs: 0 });
  });

  test("reads overlays in place of the disk, and sees a later edit", async () => {
    const cwd = projectOf({ "a.ts": "slow(1);\n" });
    const overlays = new Map([
      [path.join(cwd, "a.ts"), 'import { b } from "./new/b";\nslow(b);\n'],
      [path.join(cwd, "new/b.ts"), "export const b = slow(2);\n"],
    ]);
    expect(Object.keys((await runIn(cwd, undefined, { overlays, paths: [...overlays.keys()] })).texts)).toHaveLength(2);
    expect((await runIn(cwd)).texts).toEqual({ "a.ts": "fast(1);\n" });
  });

  test("rejects an unknown transform", async () => {
    await expect(runOn({ "a.ts": "" }, undefined, { skip: ["slwo"] })).rejects.toThrow(UserError);
  });

  test("reports progress up to the total", async () => {
    const seen = [];
    await runOn({ "a.ts": "slow(1);", "b.ts": "slow(1);" }, undefined, { onProgress: (step) => seen.push(step) });
    expect(seen.map(({ done }) => done)).toContain(1);
    expect(seen.at(-1)).toEqual({ done: 2, total: 2, project: "tsconfig.json" });
  });
});

describe("selection", () => {
  const transforms = [
    renaming("slow", "fast", { safety: "unsafe", assumption: "assumes so" }),
    renaming("old", "fast", { impact: "low" }),
    onCalls("other", () => ({ safety: "manual", reason: "by hand", once: "key" })),
  ];
  const files = { "a.ts": "slow(1);\nold(2);\nother(3);\n", "b.ts": "other(4);\n" };

  test.each([
    [{}, ["unsafe", "belowImpact", "manual"]],
    [{ unsafe: true }, ["selected", "belowImpact", "manual"]],
    [{ minImpact: "low" }, ["unsafe", "selected", "manual"]],
    [{ unsafe: true, select: ({ impact }) => impact === "low" }, ["refused", "selected", "manual"]],
  ])("with %o", async (options, statuses) => {
    expect((await runOn(files, transforms, options)).findings.map(({ status }) => status)).toEqual(statuses);
  });

  test("withheld changes have a fix each, within the limit", async () => {
    const { findings } = await runOn({ "a.ts": "slow(old(1));\n" }, transforms, { fixLimit: 2 });
    const fixed = findings.map(({ fix: [{ before, edits }] }) => applyEdits(before, edits));
    expect(fixed).toEqual(["fast(old(1));\n", "slow(fast(1));\n"]);
    const many = await runOn({ "a.ts": "slow(1); slow(2); slow(3);\n" }, transforms, { fixLimit: 2 });
    expect(many.findings.filter(({ fix }) => fix)).toEqual([]);
  });

  test("findOnly changes nothing", async () => {
    const result = await runOn({ "a.ts": "slow(slow(1));\n" }, undefined, { findOnly: true, fixLimit: Infinity });
    expect(result.files).toEqual([]);
    expect(result.findings.map(({ selected, fix }) => [selected, fix.length])).toEqual([
      [true, 1],
      [true, 1],
    ]);
  });
});

describe("passes", () => {
  test("copied code keeps its place", async () => {
    const result = await runOn({ "a.ts": "slow([\n  slow(1),\n  slow(1),\n]);\n" });
    expect(result.texts["a.ts"]).toBe("fast([\n  fast(1),\n  fast(1),\n]);\n");
    expect(placesOf(result)).toEqual(["slow 1:1 selected", "slow 2:3 selected", "slow 3:3 selected"]);
  });

  test("inserted code has the place of its finding", async () => {
    const result = await runOn({ "a.ts": "\nother(old(1));\n" }, [renaming("old", "slow"), slowToFast]);
    expect(result.texts["a.ts"]).toBe("\nother(fast(1));\n");
    expect(placesOf(result)).toEqual(["old 2:7 selected", "slow 2:7 selected"]);
  });

  test.each([
    ["the higher impact", "high", "fast(0);\n"],
    ["the earlier transform", "medium", "other(0);\n"],
  ])("of two that overlap, %s goes first", async (_, impact, expected) => {
    const rival = (name, to, extra) => ({ ...renaming("slow", to, extra), name });
    const result = await runOn({ "a.ts": "slow(0);\n" }, [rival("one", "other"), rival("two", "fast", { impact })]);
    expect(result.texts["a.ts"]).toBe(expected);
    expect(result.findings).toHaveLength(1);
  });

  test("a change inside another's region waits for it", async () => {
    const seen = [];
    const guarded = onCalls("old", (call) => ({
      region: { start: 0, end: 100 },
      rewrite: (editor) => editor.replace(call, "other(0)"),
    }));
    const watched = onCalls("slow", (call, { file }) => {
      seen.push(file.text);
      return { rewrite: (editor) => editor.replace(call, "fast(1)") };
    });
    await runOn({ "a.ts": "old(0); slow(1);" }, [guarded, watched]);
    expect(seen).toEqual(["old(0); slow(1);", "other(0); slow(1);"]);
  });

  test("transforms that undo each other are stopped and named", async () => {
    const { withdrawn } = await runOn({ "a.ts": "slow(1);" }, [slowToFast, renaming("fast", "slow")]);
    expect(withdrawn).toMatchObject([{ reason: expect.stringContaining("still changing") }]);
  });

  test("a chain of changes that each make way for the next may be of any length", async () => {
    const innermost = { ...slowToFast, candidates: (file) => slowToFast.candidates(file).slice(-1) };
    const { texts, withdrawn } = await runOn({ "a.ts": "slow(1);\n".repeat(40) }, [innermost]);
    expect([texts["a.ts"], withdrawn]).toEqual(["fast(1);\n".repeat(40), []]);
  });

  test("a transform is told which findings nobody would see", async () => {
    const asked = [];
    const advice = onCalls("slow", (_, { wants }) => {
      asked.push([{ safety: "manual" }, { impact: "low" }, { safety: "unsafe", impact: "medium" }].map(wants));
      return { safety: "manual", reason: "by hand" };
    });
    const count = async (omit) => (await runOn({ "a.ts": "slow(1);" }, [advice], { omit })).findings.length;
    expect([await count([]), await count(["manual", "belowImpact"])]).toEqual([1, 0]);
    expect(asked).toEqual([
      [true, true, true],
      [false, false, true],
    ]);
  });

  test("a test file is not judged for a run that shows no low finding", async () => {
    const cwd = projectOf({ "tsconfig.json": tsconfig, "a.test.ts": wasteful("one") });
    const programs = (omit) => runSync({ cwd, omit }).stats.programs;
    expect([programs([]), programs(["belowImpact"])]).toEqual([1, 0]);
  });

  test("ids do not depend on what else is applied", async () => {
    const cwd = projectOf({ "a.ts": "slow([slow(1), 2]);\nslow(3);\n" });
    const ids = (await runIn(cwd)).findings.map(({ id }) => id);
    const result = await runIn(cwd, undefined, { select: ({ id }) => id === ids[1] });
    expect(result.findings.map(({ id }) => id)).toEqual(ids);
    expect(result.texts["a.ts"]).toBe("slow([fast(1), 2]);\nslow(3);\n");
  });

  test("a transform that throws loses only that file", async () => {
    const fragile = onCalls("old", (call) => {
      throw new Error(`no ${call.getText()}`);
    });
    const result = await runOn({ "a.ts": "old(1); slow(2);" }, [fragile, slowToFast]);
    expect(result.crashes).toMatchObject([{ transform: "old", file: "a.ts", reason: "no old(1)" }]);
    expect(result.texts["a.ts"]).toBe("old(1); fast(2);");
  });
});

describe("changed lines", () => {
  const linesIn = (cwd, start) => ({ lines: new Map([[path.join(cwd, "a.ts"), [{ start, end: start }]]]) });

  test("hold through passes that move the lines", async () => {
    const growing = onCalls("old", (call) => ({ rewrite: (editor) => editor.replace(call, "slow(\n\t0,\n)") }));
    const cwd = projectOf({ "a.ts": "slow(1);\nold(2);\nslow(3);\n", "b.ts": "slow(4);\n" });
    const { texts } = await runIn(cwd, [growing, slowToFast], linesIn(cwd, 2));
    expect(texts).toEqual({ "a.ts": "slow(1);\nfast(0);\nslow(3);\n" });
  });

  test("count in a file that only an overlay has, and not outside the working folder", async () => {
    const root = projectOf({ "app/b.ts": "", "c.ts": "slow(2);\n" });
    const [gone, outside] = [path.join(root, "app/a.ts"), path.join(root, "c.ts")];
    const lines = new Map([gone, outside].map((file) => [file, [{ start: 1, end: 1 }]]));
    const result = await runIn(path.join(root, "app"), undefined, { lines, overlays: new Map([[gone, "slow(1);"]]) });
    expect(result.texts).toEqual({ "a.ts": "fast(1);" });
  });

  test("with no candidate on them build no program", async () => {
    const cwd = projectOf({ "a.ts": "slow(1);\nother(2);\n" });
    expect((await runIn(cwd, undefined, linesIn(cwd, 2))).stats.programs).toBe(0);
  });
});

describe("a change that spans files", () => {
  const spanning = onCalls("slow", (call, { analysis }) => ({
    rewrite(editor) {
      const [library] = analysis.sourcesWhere(/^export const b/);
      editor.replace(call, "b.added");
      editor.inFile(library).insertAfter(library.statements[0], "export const added = 1;");
    },
  }));
  spanning.spansFiles = true;
  const files = { "a.ts": 'import * as b from "./b";\nslow(b);\n', "b.ts": "export const b = 1;\n" };

  test("is applied whole", async () => {
    expect((await runOn(files, [spanning])).files).toMatchObject([
      { file: "a.ts", group: "a.ts" },
      { file: "b.ts", group: "a.ts" },
    ]);
  });

  test.each([{ singleFile: true }, { paths: ["a.ts"] }])("is left with %o", async (options) => {
    expect(await runOn(files, [spanning], options)).toMatchObject({ files: [], findings: [{ status: "spansFiles" }] });
  });
});

describe("ignore comments", () => {
  test.each([
    ["// codemod-ignore\nslow(1);\nslow(2);", [3]],
    ["// codemod-ignore slow -- on purpose\nif (slow(1)) {\n  slow(2);\n}\nslow(3);", [5]],
    ["// codemod-ignore old\nslow(1);", [2]],
    ["// codemod-ignore old, slow\nslow(1);", []],
    ["/* codemod-ignore because it is short */\nslow(1);", []],
    ["class A {\n  // codemod-ignore\n  a() { slow(1); }\n  b() { slow(2); }\n}", [4]],
    ["#!/usr/bin/env node\n// codemod-ignore-file\nslow(1);\nslow(2);", []],
    ["slow(1);\n// codemod-ignore-file", []],
    ["// codemod-ignore-file old\nslow(1);", [2]],
    ['other("// codemod-ignore-file");\nslow(1);', [2]],
    ["other(1); // codemod-ignore\nslow(1);", [2]],
  ])("%j leaves lines %j", async (text, lines) => {
    const { findings } = await runOn({ "a.ts": text }, [slowToFast, renaming("old", "fast")]);
    expect(findings.map(({ line }) => line)).toEqual(lines);
  });
});
