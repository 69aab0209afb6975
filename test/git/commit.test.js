// `--staged` as git runs it, from an installed hook.
import fs from "node:fs";
import { expect, it } from "vitest";
import { installHook } from "../../src/git/hook.js";
import { bin, createFolder, createRepository, packageRoot, rewritten, tsconfig, wasteful } from "../support.js";

function withHook(committed, folder = ".") {
  const repository = createRepository(committed);
  const { path } = installHook(repository.at(folder), bin);
  // A busy machine can take longer than the limit of a new hook.
  fs.writeFileSync(path, fs.readFileSync(path, "utf8").replace(/--time-limit \d+/, "--time-limit 600"));
  return repository;
}

const committed = (repository, name) => rewritten(repository.git("show", `HEAD:${name}`));
const status = (repository) => repository.git("status", "--porcelain");

it("rewrites the first commit, with spaces, accents and glob characters in names", () => {
  const repository = withHook();
  const names = ["crème brûlée/a b.ts", "[id]/(page).ts", "-dash.ts"];
  repository.write(Object.fromEntries(names.map((name) => [name, wasteful("total")])), { mode: 0o755 });
  repository.git("add", ".");
  repository.git("commit", "-m", "first");
  for (const name of names) expect(committed(repository, name)).toEqual(["total"]);
  expect(repository.git("ls-tree", "HEAD", "--", "-dash.ts")).toMatch(/^100755/);
  expect(repository.git("diff-files")).toBe("");
  expect(status(repository)).toBe("");
});

it("rewrites staged lines only, through renames and deletions, and keeps unstaged edits", () => {
  const old = wasteful("old") + wasteful("older");
  const repository = withHook({ "a.ts": old, "moved.ts": wasteful("moved"), "gone.ts": "export {};\n" });
  repository.git("mv", "moved.ts", "renamed.ts");
  repository.git("rm", "gone.ts");
  repository.write({ "a.ts": old + wasteful("staged") });
  repository.git("add", "a.ts");
  repository.write({ "a.ts": `// draft\n${old}${wasteful("staged")}${wasteful("unstaged")}` });
  repository.git("commit", "-m", "change");
  expect(committed(repository, "a.ts")).toEqual(["staged"]);
  expect(committed(repository, "renamed.ts")).toEqual([]);
  expect(repository.read("a.ts")).toBe(`// draft\n${repository.git("show", "HEAD:a.ts")}${wasteful("unstaged")}`);
  expect(repository.git("stash", "list")).toBe("");
});

it("works under commit -a and --amend", () => {
  const repository = withHook({ "a.ts": "" });
  repository.write({ "a.ts": wasteful("first") });
  repository.git("commit", "-a", "-m", "all");
  expect(status(repository)).toBe("");
  repository.write({ "b.ts": wasteful("second") });
  repository.git("add", "b.ts");
  repository.git("commit", "--amend", "--no-edit");
  expect([committed(repository, "a.ts"), committed(repository, "b.ts")]).toEqual([["first"], ["second"]]);
  expect(status(repository)).toBe("");
});

it("leaves the real index right under commit PATH", () => {
  const repository = withHook({ "a.ts": "", "b.ts": "" });
  repository.write({ "a.ts": wasteful("named"), "b.ts": wasteful("waiting") });
  repository.git("add", "b.ts");
  repository.git("commit", "-m", "one file", "a.ts");
  expect(committed(repository, "a.ts")).toEqual(["named"]);
  expect(status(repository)).toBe("M  b.ts\n");
  expect(repository.git("show", ":b.ts")).toBe(wasteful("waiting"));
});

it("works for a project in a subfolder of a linked worktree", () => {
  const repository = withHook({ "my app/tsconfig.json": tsconfig, "my app/a.ts": "", "other/b.ts": "" }, "my app");
  const linked = createFolder();
  repository.git("worktree", "add", linked.root);
  linked.write({ "my app/a.ts": wasteful("inside"), "other/b.ts": wasteful("outside") });
  linked.git("commit", "-m", "linked", "my app/a.ts", "other/b.ts");
  expect([committed(linked, "my app/a.ts"), committed(linked, "other/b.ts")]).toEqual([["inside"], []]);
  expect([status(linked), status(repository)]).toEqual(["", ""]);
});

it("keeps LF in the commit and CRLF on disk under core.autocrlf", () => {
  const repository = withHook({ "a.ts": wasteful("old") });
  repository.git("config", "core.autocrlf", "true");
  repository.write({ "a.ts": (wasteful("old") + wasteful("fresh")).replaceAll("\n", "\r\n") });
  repository.git("add", ".");
  repository.git("commit", "-m", "windows");
  const blob = repository.git("show", "HEAD:a.ts");
  expect(rewritten(blob)).toEqual(["fresh"]);
  expect(repository.read("a.ts")).toBe(blob.replaceAll("\n", "\r\n"));
  expect(status(repository)).toBe("");
});

it("leaves both versions of a file whose unstaged edits conflict, and lets the commit go on", () => {
  const repository = withHook();
  const staged = wasteful("total");
  const working = {
    "same-line.ts": staged.replace("?? 1", "?? 2"),
    "breaks-proof.ts": staged.replace("sum += 3;", "rates.set(currency, price);"),
  };
  const conflicts = [...Object.keys(working), "deleted.ts"];
  repository.write(Object.fromEntries([...conflicts, "half-typed.ts"].map((name) => [name, staged])));
  repository.git("add", ".");
  repository.write({ ...working, "half-typed.ts": `${staged}const draft = ;\n` });
  fs.rmSync(repository.at("deleted.ts"));
  const said = repository.git("commit", "-m", "partial");
  for (const name of conflicts) {
    expect(repository.git("show", `HEAD:${name}`)).toBe(staged);
    expect(said).toContain(`${name} is left alone`);
  }
  for (const [name, text] of Object.entries(working)) expect(repository.read(name)).toBe(text);
  expect(fs.existsSync(repository.at("deleted.ts"))).toBe(false);
  expect(committed(repository, "half-typed.ts")).toEqual(["total"]);
  expect(repository.read("half-typed.ts")).toBe(`${repository.git("show", "HEAD:half-typed.ts")}const draft = ;\n`);
});

it.each([
  ["merge", "--no-ff"],
  ["squash", "--squash"],
])("rewrites nothing during a %s, and says why", (operation, flag) => {
  const repository = withHook({ "a.ts": "" });
  repository.git("switch", "-c", "side");
  repository.write({ "a.ts": wasteful("theirs") });
  repository.git("commit", "-a", "--no-verify", "-m", "side");
  repository.git("switch", "main");
  repository.git("merge", flag, "--no-commit", "side");
  expect(repository.git("commit", "-m", "merge")).toContain(`A ${operation} is in progress`);
  expect(repository.git("show", "HEAD:a.ts")).toBe(wasteful("theirs"));
});

it.each([
  ["a rebase", "! git rebase main side && echo 3 > n.txt && git add n.txt"],
  ["a rebase --apply", "! git rebase --apply main side && echo 3 > n.txt && git add n.txt"],
  ["a cherry-pick -n", "git reset --hard HEAD^ && git cherry-pick -n side"],
])("rewrites nothing in the commit of %s, and the next one again", (_, script) => {
  const repository = withHook({ "n.txt": "0" });
  const commit = (files) => {
    repository.write(files);
    repository.git("add", ".");
    return repository.git("commit", "--no-verify", "-m", "step");
  };
  repository.git("switch", "-c", "side");
  commit({ "a.ts": wasteful("theirs"), "n.txt": "1" });
  repository.git("switch", "main");
  commit({ "n.txt": "2" });
  expect(repository.spawn("sh", ["-c", script]).status).toBe(0);
  expect(repository.git("commit", "-m", "theirs")).toContain("is in progress");
  expect(repository.git("show", "HEAD:a.ts")).toBe(wasteful("theirs"));

  repository.spawn("git", ["rebase", "--quit"]);
  repository.write({ "b.ts": wasteful("mine") });
  repository.git("add", "b.ts");
  repository.git("commit", "-m", "mine");
  expect(committed(repository, "b.ts")).toEqual(["mine"]);
});

function withLintStaged(committed) {
  const config = JSON.stringify({ "*": `node ${JSON.stringify(bin)} --staged` });
  const repository = createRepository({ ...committed, ".lintstagedrc.json": config });
  const hook = `#!/bin/sh\nnode "${packageRoot}/node_modules/lint-staged/bin/lint-staged.js"\n`;
  repository.write({ ".git/hooks/pre-commit": hook }, { mode: 0o755 });
  return repository;
}

it("works under lint-staged, which passes every kind of file", () => {
  const repository = withLintStaged({ "a.ts": wasteful("old"), ".gitignore": "built.ts\n" });
  repository.write({
    "a.ts": wasteful("old") + wasteful("fresh"),
    "notes.md": "# Notes\n",
    "built.ts": wasteful("built"),
  });
  repository.git("add", "--force", ".");
  repository.write({ "a.ts": `// draft\n${repository.read("a.ts")}` });
  repository.git("commit", "-m", "lint-staged");
  expect([committed(repository, "a.ts"), committed(repository, "built.ts")]).toEqual([["fresh"], []]);
  expect(repository.read("a.ts")).toBe(`// draft\n${repository.git("show", "HEAD:a.ts")}`);
  expect(repository.git("stash", "list")).toBe("");
});

it("spares the unstaged edits that lint-staged has hidden, where they would come back wrong", () => {
  const repository = withLintStaged({});
  const edits = {
    same: (text) => text.replace("?? 1", "?? 2"),
    below: (text) => text.replace("  return", "  sum *= 2;\n  return"),
    proof: (text) => text.replace("sum += 3;", "rates.clear();"),
    harmless: (text) => text.replace("sum += 3;", "sum += 4;"),
  };
  for (const [name, edit] of Object.entries(edits)) {
    repository.write({ [`${name}.ts`]: wasteful(name) });
    repository.git("add", `${name}.ts`);
    repository.write({ [`${name}.ts`]: edit(wasteful(name)) });
  }
  repository.git("commit", "-m", "partial");
  expect(Object.keys(edits).flatMap((name) => committed(repository, `${name}.ts`))).toEqual(["harmless"]);
  for (const [name, edit] of Object.entries(edits)) {
    expect(repository.read(`${name}.ts`)).toBe(edit(repository.git("show", `HEAD:${name}.ts`)));
  }
});
