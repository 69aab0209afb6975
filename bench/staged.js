// What a commit waits for.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { addEffect, eslint, WASTEFUL, workspace, writeFiles } from "./support/inputs.js";
import { codemod, compare } from "./support/measure.js";

const FILE = "src/internal/configProvider.ts";

const cwd = writeFiles(addEffect(workspace()), { ".gitignore": "node_modules\n" });
const original = fs.readFileSync(path.join(cwd, FILE), "utf8");
const git = (...args) =>
  execFileSync("git", ["-c", "user.name=Bench", "-c", "user.email=bench@example.com", ...args], { cwd });
const node = (code) => ({ cwd: import.meta.dirname, command: [process.execPath, "-e", code] });
const staged = (expected) => codemod(cwd, ["--staged", "--dry-run"], expected);

function stage(addition) {
  fs.writeFileSync(path.join(cwd, FILE), original + addition);
  git("add", FILE);
}

git("init", "--quiet");
git("add", ".");
git("commit", "--quiet", "--no-verify", "--no-gpg-sign", "--message=Start");

compare({
  "node -e 0": node("0"),
  "codemod --version": codemod(cwd, ["--version"]),
  "codemod --help": codemod(cwd, ["--help"]),
  "codemod --staged, nothing staged": staged(),
});

stage("\nexport const limit = 10\n");
compare({ "importing ts-morph": node('import("ts-morph")'), "codemod --staged, no candidate": staged() });

stage(WASTEFUL);
compare({ "codemod --staged, one finding": staged(/^@@/m), "ESLint, typed, on that file": eslint(cwd, [FILE]) });
