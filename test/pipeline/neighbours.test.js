// What a finding takes from the files around it: the project's tests, and its packages.
import { expect, test } from "vitest";
import { run } from "../../src/pipeline/run.js";
import { folderOf } from "./support.js";

async function findingsIn(files) {
  const cwd = folderOf({ "tsconfig.json": { compilerOptions: { lib: ["es2022"], types: [] } }, ...files });
  return (await run({ cwd, paths: ["a.ts"], minImpact: "low" })).findings;
}

test.each([
  ["b.ts", "unsafe"],
  ["a.test.ts", "safe"],
])("where %s passes a Proxy that counts reads, a change is %s", async (name, safety) => {
  const findings = await findingsIn({
    "a.ts": "export const hasOdd = (all: number[]) => all.filter((each) => each % 2).length > 0;",
    [name]: `import { hasOdd } from "./a";
      let reads = 0;
      hasOdd(new Proxy([1, 2], { get: (all, key) => (reads++, Reflect.get(all, key)) }));`,
  });
  expect(findings.map((finding) => finding.safety)).toEqual([safety]);
});

test.each([
  ["kit.send([1])", "safe"],
  ["kit.watch([1])", "unsafe"],
  ["track([1])", "unsafe"],
  ["new Shelf().rows", "unsafe"],
])("beside a module that can make a Proxy, a caller that runs %s leaves a change %s", async (code, safety) => {
  const findings = await findingsIn({
    "a.ts": "export const hasOdd = (all: number[]) => all.filter((each) => each % 2).length > 0;",
    "kit.ts": `let reads = 0;
      function counted(all: object): any { return new Proxy(all, { get: (_, key) => (reads++, Reflect.get(all, key)) }); }
      export const track = (all: object) => counted(all);
      export class Shelf { get rows() { return counted([1]); } }
      export const kit = { watch: counted, send: (value: unknown) => value };`,
    "b.ts": `import { hasOdd } from "./a";
      import { ${code.match(/kit|track|Shelf/)[0]} } from "./kit";
      declare const unseen: () => number[];
      hasOdd(unseen());
      ${code};`,
  });
  expect(findings.map((finding) => finding.safety)).toEqual([safety]);
});

const GET = 'import { live } from "./between";';

test.each([
  ["a function", 'import { track } from "./kit"; export const live = () => track([1]);', `${GET} live();`, "unsafe"],
  ["a new name", 'export { track as live } from "./kit";', `${GET} live([1]);`, "unsafe"],
  ["a star", 'export * from "./kit";', 'import { track } from "./between"; track([1]);', "unsafe"],
  ["a namespace", 'import * as kit from "./kit"; export const live = { ...kit };', `${GET} String(live);`, "unsafe"],
  ["a member", 'import * as kit from "./kit"; export { kit as live };', `${GET} live.track([1]);`, "unsafe"],
  ["import()", 'export const live = () => import("./kit");', `${GET} live();`, "unsafe"],
  ["require()", 'export const live = require("./kit");', `${GET} String(live);`, "unsafe"],
  ["loading", 'import { track } from "./kit"; track([1]);', 'import "./between";', "unsafe"],
  [
    "a default export",
    'import { track } from "./kit"; export default track;',
    'import t from "./between"; t([1]);',
    "unsafe",
  ],
  [
    "another export",
    'import * as kit from "./kit"; export const live = () => kit.send([1]);',
    `${GET} live();`,
    "safe",
  ],
  ["a primitive", 'import { rows } from "./kit"; export const live = () => rows.length;', `${GET} live();`, "safe"],
  ["a type", 'import { track } from "./kit"; export const live = (_?: typeof track) => 1;', `${GET} live();`, "safe"],
])("two files from a Proxy's maker, by way of %s", async (_, between, user, safety) => {
  const findings = await findingsIn({
    "a.ts": "export const hasOdd = (all: number[]) => all.filter((each) => each % 2).length > 0;",
    "kit.ts": `let reads = 0;
      export const track = (all: object) => new Proxy(all, { get: (_, key) => (reads++, Reflect.get(all, key)) });
      export const rows = track([1]) as number[];
      export const send = (value: unknown) => value;`,
    "between.ts": between,
    "b.ts": `import { hasOdd } from "./a";\n${user}\ndeclare const unseen: () => number[];\nhasOdd(unseen());`,
  });
  expect(findings.map((finding) => finding.safety)).toEqual([safety]);
});

test("a Proxy with too many ways to it is suspected everywhere", async () => {
  const names = Array.from({ length: 120 }, (_, index) => `user${index}`);
  const findings = await findingsIn({
    "a.ts":
      "declare const unseen: () => number[]; export const hasOdd = () => unseen().filter((each) => each % 2).length > 0;",
    "kit.ts": `let reads = 0;
      const track = (all: object) => new Proxy(all, { get: (_, key) => (reads++, Reflect.get(all, key)) });
      ${names.map((name) => `export const ${name} = () => track([]);`).join("\n")}`,
    ...Object.fromEntries(names.map((name) => [`${name}.ts`, 'export * from "./kit";'])),
  });
  expect(findings.map((finding) => finding.safety)).toEqual(["unsafe"]);
});

test("a module that is used whole holds its exports", async () => {
  const findings = await findingsIn({
    "a.ts": `import * as lists from "./lists";
      export const hasOdd = () => Object.values(lists)[0].filter((each) => each % 2).length > 0;`,
    "lists.ts": `let reads = 0;
      export const live = new Proxy([1], { get: (all, key) => (reads++, Reflect.get(all, key)) });`,
  });
  expect(findings.map((finding) => finding.safety)).toEqual(["unsafe"]);
});

test.each([
  [`page.text === "" && page.size < 2`, ["`page.size` does not throw"]],
  [`page.text === "" && page.parent!.size < 2`, []],
  [`title === "" && page.size < 2`, []],
])("of a library's getters in %s, a size goes first if %j", async (code, assumptions) => {
  const findings = await findingsIn({
    "node_modules/pages/index.d.ts":
      "export class Page { get text(): string; get size(): number; readonly parent?: Page }",
    "a.ts": `import type { Page } from "pages";\nexport const isBlank = (page: Page, title: string) => ${code};`,
  });
  expect(findings.map(({ assumption }) => assumption)).toEqual(
    assumptions.map((text) => expect.stringContaining(text)),
  );
});
