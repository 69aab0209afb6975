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
