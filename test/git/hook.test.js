// The hook's own text. A stand-in for the program records how git comes to call it.
import fs from "node:fs";
import { expect, it } from "vitest";
import { installHook } from "../../src/git/hook.js";
import { bin, createFolder, createRepository, folderAt, packageRoot } from "../support.js";

const HOOK = ".git/hooks/pre-commit";
const PROGRAM = "node_modules/.bin/perf-codemod";
const executable = { mode: 0o755 };

function withProgram(exitCode = 0) {
  const repository = createRepository();
  repository.write(
    { [PROGRAM]: `#!/bin/sh\necho "codemod $* in $(ls -d *.txt 2>/dev/null)"\nexit ${exitCode}\n` },
    executable,
  );
  return repository;
}

const install = (repository, folder = ".") => installHook(repository.at(folder), bin);
const commit = (repository) => repository.git("commit", "--allow-empty", "-m", "test").trim().split(/\s*\n/);

it("writes the same short hook however often it is run", () => {
  const repository = withProgram();
  expect(repository.codemod(["--install-hook"]).status).toBe(0);
  expect(install(repository).status).toBe("unchanged");
  expect(repository.read(HOOK)).toBe(`#!/bin/sh
# perf-codemod
if [ -e ./${PROGRAM} ]; then ./${PROGRAM} --staged --time-limit 5 || exit; else echo "perf-codemod is not installed: skipped" >&2; fi
`);
  expect(commit(repository)).toEqual(["codemod --staged --time-limit 5 in"]);
});

it("stops the commit when the program fails, but not when it is gone", () => {
  const repository = withProgram(2);
  install(repository);
  expect(() => commit(repository)).toThrow("codemod --staged");
  fs.rmSync(repository.at(PROGRAM));
  expect(commit(repository)).toEqual(["perf-codemod is not installed: skipped"]);
});

it.each([
  ["a shell script that exits", "#!/usr/bin/env bash\nset -eu\necho theirs\nexit $THEIR_CODE"],
  ["a script without a first line", "echo theirs\nexit $THEIR_CODE\n"],
  ["another language", '#!/usr/bin/env node\nconsole.log("theirs");\nprocess.exit(process.env.THEIR_CODE);\n'],
])("keeps what a hook does: %s", (_, script) => {
  const repository = withProgram();
  repository.write({ [HOOK]: script }, executable);
  expect([install(repository).status, install(repository).status]).toEqual(["added", "unchanged"]);
  const attempt = (code) =>
    repository.spawn("git", ["commit", "--allow-empty", "-m", "test"], { env: { THEIR_CODE: code } });
  expect(attempt("0")).toMatchObject({ status: 0, stderr: "codemod --staged --time-limit 5 in \ntheirs\n" });
  expect(attempt("1").status).toBe(1);
});

it("keeps flags that were added, and a call written by hand", () => {
  const repository = withProgram();
  install(repository);
  for (const script of [repository.read(HOOK).replace("--staged", "--staged --check"), "npx codemod --staged\n"]) {
    repository.write({ [HOOK]: script });
    expect(install(repository).status).toBe("unchanged");
    expect(repository.read(HOOK)).toBe(script);
  }
});

it("switches to the project's copy once there is one", () => {
  const repository = createRepository();
  expect(install(repository).notices).toEqual([expect.stringContaining("not installed in this project")]);
  repository.write({ [PROGRAM]: "#!/bin/sh\necho local\n" }, executable);
  expect(install(repository)).toMatchObject({ status: "updated", notices: [] });
  expect(commit(repository)).toEqual(["local"]);
});

it("does not switch on a hook that is switched off", () => {
  const repository = withProgram();
  repository.write({ [HOOK]: "exit 1\n" });
  expect(() => install(repository)).toThrow("is not executable");
  expect(repository.read(HOOK)).toBe("exit 1\n");
});

it("honours core.hooksPath, and serves several projects whose names stay text", () => {
  const repository = withProgram();
  repository.git("config", "core.hooksPath", "tools/hooks");
  repository.write({ "api/api.txt": "", "it's $(web)/web.txt": "" });
  for (const folder of ["api", "it's $(web)", "api"]) {
    expect(install(repository, folder).path).toBe(repository.at("tools/hooks/pre-commit"));
  }
  expect(commit(repository)).toEqual([
    "codemod --staged --time-limit 5 in web.txt",
    "codemod --staged --time-limit 5 in api.txt",
  ]);
});

it("serves a repository and projects with line breaks in their names, which stay text", () => {
  const repository = folderAt(createFolder().at("top\nfolder"));
  const folders = ["app\ntouch RAN #", "\\n%s\r\n"];
  repository.write({ [PROGRAM]: "#!/bin/sh\ncat name\n" }, executable);
  repository.write(Object.fromEntries(folders.map((folder, index) => [`${folder}/name`, `project ${index}\n`])));
  repository.git("init", "--quiet");
  const statuses = [...folders, ...folders].map((folder) => install(repository, folder).status);
  expect(statuses).toEqual(["created", "added", "unchanged", "unchanged"]);
  expect(commit(repository)).toEqual(["project 1", "project 0"]);
  expect(fs.existsSync(repository.at("RAN"))).toBe(false);
});

it("says so where the hook serves every repository", () => {
  const home = createFolder();
  home.write({ gitconfig: `[core]\nhooksPath = ${home.at("hooks")}\n` });
  const { stderr } = withProgram().codemod(["--install-hook"], { env: { GIT_CONFIG_GLOBAL: home.at("gitconfig") } });
  expect(stderr).toContain("set for all your repositories");
});

it("keeps the first line of a hook with CRLF whole", () => {
  const repository = withProgram();
  repository.write({ [HOOK]: "#!/bin/sh\r\necho theirs\r\n" }, executable);
  install(repository);
  expect(repository.read(HOOK)).toMatch(/^#!\/bin\/sh\r\n# perf-codemod\n.* fi\necho theirs\r\n$/);
});

it("goes into the user's file under husky, and survives husky's next install", () => {
  const repository = withProgram();
  const husky = () => repository.spawn(process.execPath, [`${packageRoot}/node_modules/husky/bin.js`]);
  husky();
  repository.write({ ".husky/pre-commit": "echo theirs\n" });
  expect(install(repository)).toMatchObject({ path: repository.at(".husky/pre-commit"), notices: [] });
  husky();
  expect(commit(repository)).toEqual(["codemod --staged --time-limit 5 in", "theirs"]);
});

it("says so if husky will take the hook's place later", () => {
  const repository = withProgram();
  repository.write({ ".husky/pre-commit": "echo theirs\n" });
  expect(install(repository).notices).toEqual([expect.stringContaining("husky is not active")]);
});
