// What users made with the first release still works. That release wrote the hook, the journal and both outputs in
// samples/, from the inputs beside them: do not make them anew with a later one.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { bin, createFolder, createRepository, linkPackage, rewritten, wasteful } from "../support.js";

const sample = (name) => fs.readFileSync(path.join(import.meta.dirname, "samples", name), "utf8");
const tsconfig = { compilerOptions: { strict: true, lib: ["es2022"], target: "es2022", types: [] } };

test("a configuration with every key, an ignore comment, and the fields of the JSON report", () => {
  const source = sample("declared.ts.txt");
  const excluded = { "src/legacy/a.ts": source, "src/a.spec.ts": source, "older/a.ts": source };
  const project = createFolder({
    "tsconfig.json": { compilerOptions: { ...tsconfig.compilerOptions, moduleDetection: "force" } },
    "codemod.config.json": sample("config.json"),
    "src/a.ts": source,
    "src/bad.ts": "(\n",
    ...excluded,
  });
  const { status, stdout } = project.codemod(["--check", "--format", "json"]);
  const then = JSON.parse(sample("report.json"));
  // Wording and ratings may be corrected.
  const free = { message: expect.any(String), impact: expect.stringMatching(/^(low|medium|high)$/) };
  expect(JSON.parse(stdout)).toMatchObject({ ...then, findings: then.findings.map((old) => ({ ...old, ...free })) });
  expect(status).toBe(1);
});

test("an installed hook rewrites a commit, and installing again leaves it as it is", () => {
  const repository = createRepository({ ".gitignore": "node_modules", "codemod.config.json": { minImpact: "low" } });
  const hook = sample("pre-commit.txt");
  const program = `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"\n`;
  repository.write({ ".git/hooks/pre-commit": hook, "node_modules/.bin/perf-codemod": program }, { mode: 0o755 });
  repository.write({ "a.ts": wasteful("a"), "web/b.ts": wasteful("b") });
  repository.git("add", ".");
  repository.git("commit", "-m", "Add totals");
  expect(rewritten(repository.git("show", "HEAD:a.ts", "HEAD:web/b.ts"))).toEqual(["a", "b"]);
  for (const folder of [".", "web"]) {
    expect(repository.codemod(["--install-hook"], { cwd: repository.at(folder) }).stderr).toContain("Already set up");
  }
  expect(repository.read(".git/hooks/pre-commit")).toBe(hook);
});

test.each([
  ["a repository", () => createRepository({}), ".git/perf-codemod-verify"],
  ["a plain folder", createFolder, ".perf-codemod-verify"],
])("the journal of a killed --verify is restored, in %s", (_, create, folder) => {
  const project = create();
  const journal = sample("verify.journal");
  const [a, b] = JSON.parse(journal).files.map(({ base64 }) => Buffer.from(base64, "base64").toString());
  project.write({
    [`${folder}/killed.journal`]: journal,
    "src/a.ts": sample("on-trial.ts.txt"),
    "src/b.ts": "// mine",
  });
  const { status, stderr } = project.codemod(["--dry-run", "src/b.ts"]);
  expect([status, project.read("src/a.ts"), project.read("src/b.ts")]).toEqual([0, a, "// mine"]);
  expect(fs.readdirSync(project.at(folder)).map((name) => project.read(`${folder}/${name}`))).toEqual([b]);
  expect(stderr).toContain("restored src/a.ts");
});

test("a program that uses the API gets what it got", () => {
  const project = createFolder({
    "tsconfig.json": tsconfig,
    "program.mjs": sample("program.mjs"),
    ...JSON.parse(sample("program-input.json")),
  });
  linkPackage(project);
  const { stdout, stderr } = project.spawn(process.execPath, ["program.mjs"]);
  const then = JSON.parse(sample("program-output.json"));
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toMatchObject(then);
  expect(project.read("src/a.ts")).toBe(then.result.files[0].newText);
});
