import { expect, test } from "vitest";
import { folderOf, GLOBALS, onCalls, projectOf, runIn, slowToFast, TSCONFIG } from "./support.js";

const shardsOf = (cwd, count, transforms) =>
  Promise.all(Array.from({ length: count }, (_, i) => runIn(cwd, transforms, { shard: { index: i + 1, count } })));

function packageOf(name, size) {
  const sources = Array.from({ length: size }, (_, i) => [`${name}/f${i}.ts`, `slow(slow(${i}));\n`]);
  return { [`${name}/tsconfig.json`]: TSCONFIG, [`${name}/globals.d.ts`]: GLOBALS, ...Object.fromEntries(sources) };
}

test.each([1, 2, 3, 5, 20])("%i shards are even, and together the whole run", async (count) => {
  const cwd = folderOf({ ...packageOf("a", 7), ...packageOf("b", 1), ...packageOf("c", 3), "c/broken.ts": "(" });
  const [whole, shards] = [await runIn(cwd), await shardsOf(cwd, count)];
  for (const key of ["files", "findings", "skipped", "paths"]) {
    expect(shards.flatMap((shard) => shard[key])).toEqual(whole[key]);
  }
  const sizes = shards.map(({ paths }) => paths.length);
  expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
});

test("a change that spans two files belongs to one shard, with all else in those files", async () => {
  const spanning = onCalls("old", (call, { analysis }) => ({
    rewrite(editor) {
      const [library] = analysis.sourcesWhere(/^export const b/);
      editor.replace(call, "b.added");
      editor.inFile(library).insertAfter(library.statements[0], "export const added = 1;");
    },
  }));
  const transforms = [{ ...spanning, spansFiles: true }, slowToFast];
  const cwd = projectOf({
    "a.ts": "slow(0);\n",
    "b.ts": "export const b = 1;\nslow(b);\n",
    "c.ts": "slow(2);\n",
    "d.ts": 'import * as b from "./b";\nold(b);\nslow(3);\n',
  });
  const shards = await shardsOf(cwd, 2, transforms);
  expect(shards.map(({ texts }) => Object.keys(texts))).toEqual([["a.ts", "b.ts", "d.ts"], ["c.ts"]]);
  expect({ ...shards[0].texts, ...shards[1].texts }).toEqual((await runIn(cwd, transforms)).texts);
});

test.each([{ shard: { index: 0, count: 2 } }, { shard: { index: 3, count: 2 } }, { jobs: 0 }])(
  "%j is refused",
  async (options) => {
    await expect(runIn(projectOf({ "a.ts": "" }), undefined, options)).rejects.toThrow(/no shard|1 or more/);
  },
);
