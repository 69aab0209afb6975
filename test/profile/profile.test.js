// Records real profiles of one program, built in the ways that people build.
import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ts } from "ts-morph";
import { afterEach, describe, expect, test, vi } from "vitest";
import { readShares } from "../../src/profile/shares.js";
import { codemod, demoProject } from "../cli/support.js";
import { createFolder } from "../support.js";

const program = {
  "package.json": { type: "module" },
  "src/spin.ts": `
export function spin(milliseconds: number): void {
  const end = Date.now() + milliseconds;
  while (Date.now() < end); /* hot: leaf */
}
export function unused(): void { spin(1); /* cold: never called */ }
`,
  "src/main.ts": `
import { spin } from "./spin.js";
interface Job { run(): void }
class Light implements Job { run(): void { spin(0); /* cold: method of the same name */ } }
class Heavy implements Job { run(): void { spin(120); /* hot: method */ } }
function descend(depth: number): void {
  if (depth > 0) descend(depth - 1); /* hot: recursion */
  else spin(120);
}
const handlers = [
  (): void => { spin(0); /* cold: anonymous */ },
  (): void => { spin(120); /* hot: anonymous */ },
];
async function later(): Promise<void> {
  await null;
  spin(120); /* hot: after await */
}
for (const job of [new Light(), new Heavy()]) job.run(); /* hot: top level */
descend(20);
for (const handler of handlers) handler();
void later();
`,
};
const sources = ["src/main.ts", "src/spin.ts"];

function record(root, args) {
  const env = { ...process.env, TMPDIR: root };
  execFileSync(process.execPath, ["--cpu-prof", "--cpu-prof-dir=profiles", ...args], { cwd: root, env });
  // A loader's thread leaves a profile too; the main thread's number is 0.
  const name = fs.readdirSync(path.join(root, "profiles")).find((file) => /\.0\.\d+\.cpuprofile$/.test(file));
  return `profiles/${name}`;
}

function compile(project, options) {
  for (const name of sources) {
    const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022, ...options };
    const { outputText, sourceMapText } = ts.transpileModule(project.read(name), { fileName: name, compilerOptions });
    const output = name.replace(".ts", ".js");
    project.write({ [output]: outputText });
    if (sourceMapText) project.write({ [`${output}.map`]: sourceMapText });
  }
  return ["src/main.js"];
}

function bundle({ root }, options) {
  buildSync({
    absWorkingDir: root,
    entryPoints: ["src/main.ts"],
    outfile: "dist/app.js",
    bundle: true,
    format: "esm",
    ...options,
  });
  return ["dist/app.js"];
}

const tsx = () => ["--import", import.meta.resolve("tsx"), "src/main.ts"];
const sharesOf = (root, profile) =>
  readShares(
    [profile],
    root,
    sources.map((name) => path.join(root, name)),
  );

function marksIn(project, name) {
  const lines = project.read(name).split("\n");
  return lines.flatMap((text, index) => {
    const mark = /; \/\* ((?:hot|cold): .*) \*\//.exec(text);
    return mark ? [{ label: mark[1], path: project.at(name), line: index + 1, column: mark.index + 1 }] : [];
  });
}

/** The marked places whose share is not what their mark says. */
function misjudged(project, shares) {
  const marks = sources.flatMap((name) => marksIn(project, name));
  expect(marks).toHaveLength(9);
  const isRight = (mark) => shares.at(mark) <= 1 && shares.at(mark) > 0.02 === mark.label.startsWith("hot");
  return marks.filter((mark) => !isRight(mark)).map(({ label }) => label);
}

afterEach(() => vi.unstubAllEnvs());

describe("samples reach their source", () => {
  test.each([
    ["tsc", (project) => compile(project, { sourceMap: true })],
    [
      "tsc with inline maps, for an old target",
      (project) => compile(project, { inlineSourceMap: true, target: ts.ScriptTarget.ES2015 }),
    ],
    ["a minified bundle", (project) => bundle(project, { sourcemap: true, minify: true })],
    ["a bundle whose map it does not name", (project) => bundle(project, { sourcemap: "external", target: "es2016" })],
    ["tsx", tsx],
  ])("through %s", (_name, build) => {
    const project = createFolder(program);
    const profile = record(project.root, build(project));
    vi.stubEnv("TMPDIR", project.root);
    const shares = sharesOf(project.root, profile);
    expect([misjudged(project, shares), shares.notices]).toEqual([[], []]);
  });

  test("by name where tsx's cache is gone, erring towards hot and saying so", () => {
    const project = createFolder(program);
    const shares = sharesOf(project.root, record(project.root, tsx()));
    expect(misjudged(project, shares)).toEqual(["cold: method of the same name", "cold: anonymous"]);
    expect(shares.notices).toEqual([expect.stringContaining("matched by name")]);
  });

  test("from a profile recorded in another folder", () => {
    const project = createFolder(program);
    const profile = record(project.root, compile(project, { sourceMap: true }));
    project.write({ [profile]: project.read(profile).replaceAll(project.root, "/srv/app") });
    expect(misjudged(project, sharesOf(project.root, profile))).toEqual([]);
  });

  test("not without a source map, and the error says so", () => {
    const project = createFolder(program);
    const profile = record(project.root, bundle(project, {}));
    expect(() => sharesOf(project.root, profile)).toThrow(/matches no source file.*dist\/app\.js.*source maps/);
  });
});

describe("--profile", () => {
  const source = ["cold() { slow(1); risky(); query(2); }", "warm() { slow(3); }", "hot() { tiny(4); }"]
    .map((text) => `function ${text}\n`)
    .join("");

  /** A profile in which the root calls each of these functions for so many samples. */
  function profileOf(url, samples) {
    const calls = Object.entries(samples).map(([functionName, hitCount], index) => {
      const lineNumber = source.split("\n").findIndex((line) => line.includes(`${functionName}(`));
      const callFrame = {
        functionName,
        url: lineNumber < 0 ? "" : url,
        lineNumber,
        columnNumber: 9 + functionName.length,
      };
      return { id: index + 2, callFrame, hitCount };
    });
    return { nodes: [{ id: 1, callFrame: { functionName: "(root)" }, children: calls.map(({ id }) => id) }, ...calls] };
  }
  const files = {
    "a.ts": source,
    "one.json": profileOf("file:///srv/a.ts", { warm: 5, hot: 95, "(idle)": 900 }),
    "two.json": profileOf("file:///srv/a.ts", { cold: 100 }),
  };
  const applied = (project) =>
    project
      .read("a.ts")
      .match(/(?<=fast\()\d/g)
      .join("");

  test("applies what is hot whatever its impact, keeps what waits, and sorts by share", async () => {
    const project = demoProject(files);
    const { stdout, stderr } = await codemod(project.root, ["--profile", "one.json", "--format", "json"]);
    expect(applied(project)).toBe("234");
    expect(JSON.parse(stdout).findings.map(({ share }) => share)).toEqual([0.95, 0.05, 0, 0, 0]);
    expect(stderr).toContain("a.ts:3  demo  95.0%");
    expect(stderr).toContain("2 findings in code with under 1.0% of the profile");
    expect(stderr).toContain("does not show waiting");
  });

  test("leaves a jscodeshift transform its whole file", async () => {
    const project = demoProject({
      ...files,
      "t.cjs": 'module.exports = (file) => file.source.replace("slow", "fast");',
    });
    await codemod(project.root, ["--profile", "one.json", "-t", "t.cjs", "a.ts"]);
    expect(applied(project)).toBe("1234");
  });

  test("pools several profiles, and --min-share raises the bar", async () => {
    const project = demoProject(files);
    await codemod(project.root, ["--profile", "one.json", "--profile", "two.json", "--min-share", "3%"]);
    expect(applied(project)).toBe("124");
  });

  test.each([
    [["--format", "github"], "%0A95.0%25 of the profile"],
    [["--format", "sarif"], '"share": 0.95'],
    [["-i"], "\n95.0% of the profile\n"],
  ])("shows the share with %j", async (flags, expected) => {
    const { stdout, stderr } = await codemod(demoProject(files).root, ["-d", "--profile", "one.json", ...flags], {
      input: "n\nn\n",
    });
    expect(stdout + stderr).toContain(expected);
  });

  const root = { id: 1, callFrame: { functionName: "(root)" } };
  test.each([
    ['{"nodes": [', "it is not valid JSON"],
    [{ name: "a package" }, 'it has no list of "nodes"'],
    [{ nodes: [{ id: 1 }] }, "nodes.0.callFrame is missing"],
    [{ nodes: [root] }, "it has no samples"],
    [{ nodes: [root], samples: [7] }, "a sample names the call 7"],
    [{ nodes: [{ ...root, children: [1] }] }, "has two callers"],
    [profileOf("file:///srv/other.js", { hot: 1 }), "matches no source file"],
  ])("exits 2 on %j", async (content, cause) => {
    const project = demoProject({ "a.ts": source, "bad.cpuprofile": content });
    const { code, stderr } = await codemod(project.root, ["--profile", "bad.cpuprofile"]);
    expect(stderr).toMatch(/^error: bad\.cpuprofile: .*\n$/);
    expect(stderr).toContain(cause);
    expect([code, project.read("a.ts")]).toEqual([2, source]);
  });
});
