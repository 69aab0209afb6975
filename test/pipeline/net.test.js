import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { fixturesFolder } from "../harness/compile.js";
import { onCalls, placesOf, probe, projectOf, runIn, runOn, TSCONFIG } from "./support.js";

/** Replaces `slow("code")` with the code. */
const unquote = onCalls("slow", (call) => ({ rewrite: (editor) => editor.replace(call, call.arguments[0].text) }));
const strictest = { compilerOptions: { ...TSCONFIG.compilerOptions, noUnusedLocals: true } };
const padding = Array.from({ length: 400 }, (_, i) => `export const filler${i} = ${i};\n`).join("");

describe.each([
  ["a small file", "export {};\n"],
  ["a large file", padding],
])("in %s", (_, rest) => {
  const check = (text, more = {}, name = "a.ts") => runOn({ [name]: `${text}\n${rest}`, ...more }, [unquote]);
  const reasonsOf = async (...args) => (await check(...args)).withdrawn.map(({ reason }) => reason.slice(0, 6));

  test("a failing change is withdrawn alone", async () => {
    const result = await check('slow("1");\nslow("missing");\nslow("2");\nslow("(");\nslow("3");', {
      "b.ts": 'slow("4");',
    });
    expect(result.findings.map(({ selected }) => selected)).toEqual([true, false, true, false, true, true]);
    expect(result.withdrawn).toMatchObject([{ line: 2, reason: "TS2304: Cannot find name 'missing'." }, { line: 4 }]);
    expect(result.texts["a.ts"]).toBe(`1;\nslow("missing");\n2;\nslow("(");\n3;\n${rest}`);
  });

  test("old errors block nothing, and hide no new one", async () => {
    const result = await check('function f() {\n  const n: number = "";\n  slow("1");\n  slow("n.nope");\n}');
    expect(placesOf(result)).toEqual(["slow 3:3 selected", "slow 4:3 withdrawn"]);
  });

  test("an error in a user of the changed code is seen", async () => {
    expect(await reasonsOf('function f() { return slow("1"); }\nf().length;')).toEqual(["TS2339"]);
  });

  test("an error in a method is seen", async () => {
    expect(await reasonsOf('class A {\n  a(): string { return slow("1"); }\n  b() {}\n}')).toEqual(["TS2322"]);
  });

  test.each([
    'const kept = 1;\nexport function f(): void { slow("0", kept); }',
    'export function f(): void { const kept = 1; slow("0", kept); }',
  ])("a name left unused is seen: %j", async (text) => {
    expect(await reasonsOf(text, { "tsconfig.json": strictest })).toEqual(["TS6133"]);
  });

  test.each([
    ["missing", ["TS2304"]],
    ["later", ["TS2448"]],
    ["(fixed = 2)", ["TS2588"]],
    ["fixed.anything", []],
  ])("JavaScript is checked for what fails at run time: %s", async (code, reasons) => {
    expect(await reasonsOf(`const fixed = 1;\nslow("${code}");\nconst later = 1;`, {}, "a.js")).toEqual(reasons);
  });

  test("so is a file under @ts-nocheck", async () => {
    expect(await reasonsOf('// @ts-nocheck\nslow("missing");\nslow("(1).nope");')).toEqual(["TS2304"]);
  });

  test("JavaScript under @ts-check is checked for types", async () => {
    expect(await reasonsOf('// @ts-check\nslow("(1).nope");', {}, "a.js")).toEqual(["TS2339"]);
  });

  test("type syntax is an error in JavaScript", async () => {
    expect(await reasonsOf('slow("1 as number");', {}, "a.js")).toEqual(["TS8016"]);
  });
});

test.each(["sequelize", "@sequelize/core"])(
  "a filter of %s is wide for the analysis, and exact for the check",
  async (name) => {
    const cwd = projectOf({
      "tsconfig.json": { compilerOptions: { strict: true, target: "es2022", module: "preserve", types: [] } },
      "a.ts": [
        `import type { WhereOptions } from "${name}";`,
        "declare const isWide: string extends keyof NonNullable<WhereOptions<{ id: number }>> ? true : false;",
        "probe(isWide);",
        'export const right: WhereOptions<{ id: number }> = { id: slow("1") };',
        'export const wrong: WhereOptions<{ id: number }> = slow("{ nope: 1 }");',
      ].join("\n"),
      "globals.d.ts": "declare function slow(code: string): any;\ndeclare function probe(value: unknown): void;\n",
    });
    fs.symlinkSync(path.join(fixturesFolder, "node_modules"), path.join(cwd, "node_modules"), "junction");
    const result = await runIn(cwd, [probe, unquote]);
    expect(placesOf(result).map((place) => place.split(" ").at(-1))).toEqual(["manual", "selected", "withdrawn"]);
    // The native compiler has the exact type for both.
    expect(result.findings[0].reason).toBe(process.env.COMPILER ? "false" : "true");
  },
);
