import fs from "node:fs";
import { expect, test } from "vitest";
import { probe, projectOf, runIn } from "../pipeline/support.js";
import { createFolder, createProject, wasteful } from "../support.js";

const { COMPILER } = process.env;
const DRY_RUN = ["--dry-run", "--min-impact=low"];

test("the project's own package gives the bundled compiler's diff, in every encoding", () => {
  const marked = (name) => `// ünï 😀\n${wasteful(name)}`;
  const project = createProject({
    "plain.ts": marked("plain"),
    "bom.ts": `\uFEFF${marked("bom")}`,
    "wide.ts": Buffer.from(`\uFEFF${marked("wide")}`, "utf16le"),
    "latin.ts": Buffer.from(`// ünï\n${wasteful("latin")}`, "latin1"),
    "stray.ts": Buffer.concat([Buffer.from("// \xff\n", "latin1"), Buffer.from(marked("stray"))]),
    "crlf.ts": marked("crlf").replaceAll("\n", "\r\n"),
  });
  fs.mkdirSync(project.at("node_modules"));
  fs.symlinkSync(COMPILER, project.at("node_modules/typescript"), "junction");
  const timings = createFolder();

  const native = project.codemod([...DRY_RUN, "--compiler=typescript"], { env: { TS_API_TIMING_DIR: timings.root } });
  expect(fs.existsSync(project.at("node_modules/.cache"))).toBe(false);
  const bundled = project.codemod(DRY_RUN);
  expect(native).toMatchObject({ status: 0, stdout: bundled.stdout });
  expect(native.stderr).toContain("Would change 6 of 6 files");
  // The package writes this file as its process is closed.
  const [report] = fs.readdirSync(timings.root);
  expect(JSON.parse(timings.read(report)).timing.totals.requestCount).toBeGreaterThan(6);
});

/** The native compiler sorts a union, and the bundled one lists it in the order that it met the parts. */
const UNION = {
  text: 'declare const side: "right" | "left";',
  native: '"left" | "right"',
  bundled: '"right" | "left"',
};

async function typesIn(files) {
  const tsconfig = { compilerOptions: { strict: true, allowJs: true, lib: ["es5"], types: [] } };
  const { findings, crashes } = await runIn(projectOf({ ...files, "tsconfig.json": tsconfig }), [probe]);
  expect(crashes).toEqual([]);
  return findings.map(({ reason }) => reason);
}

test("TypeScript is judged by the native compiler, and JavaScript by the bundled one", async () => {
  expect(await typesIn({ "a.ts": `${UNION.text}\nprobe(side);`, "b.js": "probe(side);" })).toEqual([
    UNION.native,
    UNION.bundled,
  ]);
});

test("a declaration file beyond the size limit of sources gives its types", async () => {
  const client = `export ${UNION.text}\n${"// A generated client.\n".repeat(200_000)}`;
  const files = { "client.d.ts": client, "a.ts": 'import { side } from "./client";\nprobe(side);' };
  expect(await typesIn(files)).toEqual([UNION.native]);
});

test("a file that rests on a node which only one compiler has is judged by the bundled one", async () => {
  const project = createProject({
    "tsconfig.json": { compilerOptions: { strict: true, allowJs: true, lib: ["es2015"], types: [] } },
    "rates.js": "/** @typedef {{ rates: Map<string, number> }} Market */\nexport {};\n",
    "a.ts": `import type { Market } from "./rates";\n${wasteful("total")}`
      .replace("rates: Map<string, number>", "market: Market")
      .replace("rates.get", "market.rates.get"),
  });
  const native = project.codemod([...DRY_RUN, `--compiler=${COMPILER}`]);
  expect(native).toMatchObject({ status: 0, stdout: project.codemod(DRY_RUN).stdout });
  expect(native.stdout).toContain("+  const ");
});

test.each([
  [["--compiler=typescript"], /"typescript" is not installed in /],
  [["--compiler=./old"], /"\.\/old" is typescript 6\.0\.3\. It has to be typescript 7\.1/],
  [["--compiler=./old", "--staged"], /--staged cannot go with --compiler/],
])("%j is refused", (args, message) => {
  const project = createProject({
    "a.ts": wasteful("a"),
    "old/package.json": { name: "typescript", version: "6.0.3" },
  });
  expect(project.codemod(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(project.read("a.ts")).toBe(wasteful("a"));
});
