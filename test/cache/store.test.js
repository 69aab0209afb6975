import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { Store } from "../../src/cache/store.js";
// Loaded here, since a run would load it within the time of the first test.
import "../../src/pipeline/run-projects.js";
import { run } from "../../src/pipeline/run.js";
import { bin, createFolder, createRepository, packageRoot } from "../support.js";
import { checkOut, START } from "./world.js";

const CACHE = "node_modules/.cache/perf-codemod";
const entriesIn = (folder) =>
  fs.readdirSync(folder.at(CACHE)).flatMap((name) => (name.startsWith(".") ? [] : folder.at(`${CACHE}/${name}`)));

function world(create = createFolder) {
  const folder = create();
  checkOut(folder, undefined, START);
  const list = async (options) =>
    run({ cwd: folder.root, cache: true, only: ["hoist-invariant"], minImpact: "high", ...options });
  return { folder, list };
}

it.each([
  ["cut short", (file) => fs.truncateSync(file, 40)],
  [
    "changed in one bit",
    (file) =>
      fs.writeFileSync(
        file,
        fs.readFileSync(file).map((byte, at) => byte ^ Number(at === 99)),
      ),
  ],
  ["that of another key", (file, other) => fs.copyFileSync(other, file)],
  ["a folder", (file) => (fs.rmSync(file), fs.mkdirSync(file))],
])("an entry that is %s is a miss", (_, damage) => {
  const folder = createFolder({ "package.json": {} });
  const store = Store.near(folder.root);
  store.write("other", "x".repeat(10));
  const [other] = entriesIn(folder);
  store.write(
    "key",
    Array.from({ length: 500 }, (_, index) => index),
  );
  expect(store.read("key")).toHaveLength(500);
  damage(
    entriesIn(folder).find((file) => file !== other),
    other,
  );
  expect(store.read("key")).toBeUndefined();
});

it("does without a cache that cannot be written, and leaves git nothing to see", async () => {
  const { folder, list } = world();
  folder.write({ "node_modules/.cache": "a file" });
  expect((await list()).findings).toEqual((await list({ cache: false })).findings);
  const repository = createRepository({ "package.json": {} });
  Store.near(repository.root).write("key", 1);
  expect([entriesIn(repository).length, repository.git("status", "--porcelain")]).toEqual([1, ""]);
});

it("drops the entries that were used longest ago", () => {
  const folder = createFolder({ [`${CACHE}/.gitignore`]: "*" });
  const store = new Store(folder.at(CACHE), 3500);
  for (const key of ["a", "b", "c", "d"]) {
    for (const file of entriesIn(folder)) fs.utimesSync(file, 0, fs.statSync(file).mtimeMs / 1000 - 10);
    store.read("a");
    store.write(key, crypto.getRandomValues(new Uint8Array(1000)));
  }
  expect(["a", "b", "c", "d"].filter((key) => store.read(key))).toEqual(["a", "c", "d"]);
});

it("keeps nothing of a run under which a file changed", async () => {
  const { folder, list } = world();
  const before = folder.read("src/helper/index.ts");
  await list({
    onProgress: ({ done }) => done > 0 && folder.write({ "src/helper/index.ts": folder.read("src/two/size.ts") }),
  });
  expect((await list()).findings).toEqual((await list({ cache: false })).findings);
  folder.write({ "src/helper/index.ts": before });
  expect((await list()).findings).toEqual((await list({ cache: false })).findings);
});

it("tells apart unsaved texts, lines and settings, and stays out of a run with a hook", async () => {
  const { folder, list } = world();
  const overlays = new Map([["src/helper/index.ts", Buffer.from(folder.read("src/two/size.ts"))]]);
  const onLine = (line) => ({ lines: new Map([["src/uses-helper.ts", [{ start: line, end: line }]]]) });
  for (const options of [
    {},
    { overlays },
    { overlays, settings: { pure: ["size"] } },
    onLine(1),
    onLine(4),
    onLine(2),
  ]) {
    expect((await list(options)).findings).toEqual((await list({ ...options, cache: false })).findings);
  }
  expect((await list({ select: () => false })).stats.cached).toBeUndefined();
});

it("sees a change to a Prisma schema, which no program holds", async () => {
  const folder = createFolder({
    "package.json": {},
    "tsconfig.json": {
      compilerOptions: { strict: true, lib: ["es2022"], module: "preserve", types: [] },
      files: ["a.ts"],
    },
    "a.ts": `import type { PrismaClient } from "./generated";
export async function authors(prisma: PrismaClient, emails: string[]) {
  const found = [];
  for (const email of emails) found.push(await prisma.author.findFirst({ where: { email } }));
  return found;
}
`,
  });
  const filter = (file) => !/\.(?:js|mjs|wasm|node)$/.test(file);
  const generated = path.join(packageRoot, "fixtures/support/databases/prisma/generated/classic");
  fs.cpSync(generated, folder.at("generated"), { recursive: true, filter });
  fs.mkdirSync(folder.at("node_modules"));
  fs.symlinkSync(
    path.join(packageRoot, "fixtures/node_modules/@prisma"),
    folder.at("node_modules/@prisma"),
    "junction",
  );
  const findings = async (cache) =>
    (await run({ cwd: folder.root, cache, paths: ["a.ts"], only: ["batch-fetch"] })).findings;
  const schema = folder.read("generated/schema.prisma");
  folder.write({ "generated/schema.prisma": schema.replace(/(email +String) +@unique/, "$1") });
  const before = await findings(true);
  expect(before).toMatchObject([{ selected: false }]);
  // The whole run misses, and is kept again with the file's findings from the cache.
  folder.write({ "note.txt": "" });
  expect(await findings(true)).toEqual(before);
  folder.write({ "generated/schema.prisma": schema });
  const after = await findings(true);
  expect(after).not.toEqual(before);
  expect(after).toEqual(await findings(false));
});

/** Lists each file and folder that the process asks about, and whether it loaded the compiler. */
const SPY = `const fs = require("node:fs");
const asked = new Set();
const { writeFileSync } = fs;
for (const name of ["statSync", "lstatSync", "existsSync", "readFileSync", "readdirSync", "openSync", "accessSync"]) {
  const real = fs[name];
  fs[name] = (file, ...rest) => (asked.add(String(file)), real(file, ...rest));
}
process.on("exit", () => writeFileSync(process.env.SPY, JSON.stringify([...asked])));`;

it("answers the command without the compiler, having asked the disk all that the first run did", () => {
  const { folder } = world(createRepository);
  const spy = createFolder({ "spy.cjs": SPY });
  const dryRun = (...args) => {
    const command = [`--require=${spy.at("spy.cjs")}`, bin, "-d", "--no-formatter", "--min-impact=low", ...args];
    const { stdout, stderr } = folder.spawn(process.execPath, command, { env: { SPY: spy.at("asked") } });
    const asked = JSON.parse(spy.read("asked"));
    const inProject = asked.filter((file) => file.startsWith(folder.root) && !file.includes(".cache"));
    return {
      output: stdout + stderr,
      inProject,
      readsLibrary: asked.some((file) => file.endsWith("ts-morph-common.js")),
    };
  };
  const [first, second] = [dryRun(), dryRun()];
  expect(first.output).toContain("@@");
  expect([second.output, first.readsLibrary, second.readsLibrary]).toEqual([first.output, true, false]);
  expect(second.inProject).toEqual(expect.arrayContaining(first.inProject));
  expect(dryRun("--no-cache").readsLibrary).toBe(true);
});

it("covers what worker threads read", () => {
  const { folder } = world();
  folder.write({
    "other/tsconfig.json": folder.read("tsconfig.json"),
    "other/a.ts": folder.read("src/uses-nothing.ts"),
  });
  const dryRun = () => folder.codemod(["-d", "--jobs=2", "--min-impact=low"]).stdout;
  expect(dryRun()).toContain("uses-helper.ts");
  folder.write({
    "src/helper/index.ts": folder
      .read("src/helper/index.ts")
      .replace("Object.keys(rates).length", "Math.random() + 1 + 2 + 3"),
  });
  expect(dryRun()).not.toContain("uses-helper.ts");
});
