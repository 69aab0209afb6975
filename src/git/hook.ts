// Installs the pre-commit hook. What is written here outlives this release: it names a program and its flags, no more.
import fs from "node:fs";
import path from "node:path";
import { causeOf } from "../project/disk.js";
import { decode, encode } from "../project/encoding.js";
import { absolute, isWithin, relative, upwardsFrom } from "../project/paths.js";
import { replaceFile } from "../project/write.js";
import { shellWord } from "../shell.js";
import { UserError } from "../user-error.js";
import { gitLine, openRepository, type Repository, unlessGitFails } from "./repository.js";

export interface InstalledHook {
  readonly path: string;
  readonly status: "created" | "added" | "updated" | "unchanged";
  /** Whole sentences. */
  readonly notices: readonly string[];
}

const NAME = "perf-codemod";
const FLAGS = "--staged --time-limit 5";
const SHEBANG = "#!/bin/sh\n";
const SHELL_SHEBANG = /^#!.*\b(?:ba|da|k|z|a)?sh\b/;
const SKIPPED = `${NAME} is not installed: skipped`;
const CALL = /^[^#]*codemod(?:\.js)?['"]? (?:[^#]* )?--staged\b/;
/** Husky 5 to 8 run the script again from this line, so what stands above it runs twice. */
const HUSKY_PREAMBLE = /^\. .*husky\.sh"?\r?\n/m;

function shellPath(from: string, to: string): string {
  const way = relative(from, to);
  // A line break at the very end of the word would be lost.
  return shellWord((way.startsWith("../") ? way : `./${way}`).replace(/\n$/, "\n/"));
}

function installedBin(folder: string, root: string): string | undefined {
  return upwardsFrom(absolute(folder))
    .filter((above) => isWithin(absolute(root), above))
    .map((above) => absolute(above, "node_modules", ".bin", NAME))
    .find((bin) => fs.existsSync(bin));
}

interface Call {
  /** The comment that a later install recognises; a repository may have one for each project. */
  readonly marker: string;
  /** The program, as the command spells it. */
  readonly program: string;
  readonly command: string;
}

/** Git runs hooks at the root. A checkout without the program (a fresh worktree, an old branch) can still commit. */
function callFor(root: string, project: string, bin: string | undefined, script: string): Call {
  const fallback = shellWord(absolute(script));
  const program = bin ? shellPath(project, bin) : `node ${fallback}`;
  const folder = shellPath(root, project);
  const present = project === root ? "" : `[ -d ${folder} ] && `;
  const test = bin ? `[ -e ${shellPath(root, bin)} ]` : `[ -e ${fallback} ]`;
  const run = project === root ? `${program} ${FLAGS}` : `(cd ${folder} && ${program} ${FLAGS})`;
  return {
    marker: project === root ? `# ${NAME}` : `# ${NAME} in ${folder}`,
    program,
    command: `if ${present}${test}; then ${run} || exit; else echo "${SKIPPED}" >&2; fi`,
  };
}

/** Husky 9 points git at generated scripts in `.husky/_`, which call the user's own one folder up. */
function findHook(repository: Repository): { file: string; runByHusky: boolean } {
  const folder = path.resolve(repository.root, gitLine(repository, ["rev-parse", "--git-path", "hooks"]));
  const inHusky = path.basename(path.dirname(folder)) === ".husky" || fs.existsSync(path.join(folder, "husky.sh"));
  const runByHusky = path.basename(folder) === "_" && inHusky;
  return { file: path.join(runByHusky ? path.dirname(folder) : folder, "pre-commit"), runByHusky };
}

/** Ours goes first: the rest may end in `exit` or `exec`, and a formatter should see the rewritten code. */
function withCall(script: string, { marker, program, command }: Call): string {
  const lines = script.split("\n");
  const at = lines.findIndex((line) => line.trimEnd() === marker) + 1;
  if (at > 0 && lines[at]?.includes(program)) return script;
  if (at > 0 && lines[at]?.includes(SKIPPED)) return lines.with(at, command).join("\n");
  if (lines.some((line) => CALL.test(line) && !line.includes(SKIPPED))) return script;
  const preamble = HUSKY_PREAMBLE.exec(script) ?? /^#![^\n]*\n?/.exec(script);
  const end = preamble ? preamble.index + preamble[0].length : 0;
  return `${script.slice(0, end).replace(/(?<=.)$/, "\n")}${marker}\n${command}\n${script.slice(end)}`;
}

function isShellScript(script: string): boolean {
  return script.startsWith("#!") ? SHELL_SHEBANG.test(script) : !script.includes("\0");
}

function isExecutable(file: string): boolean {
  return process.platform === "win32" || (fs.statSync(file).mode & 0o111) !== 0;
}

function createScript(file: string, script: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, script, { mode: 0o755, flag: "wx" });
}

/** A hook in another language moves aside, and a shell script calls it. */
function wrap(file: string, call: Call): string {
  const kept = `${file}-before-codemod`;
  if (fs.existsSync(kept)) throw new UserError(`Cannot move ${file} aside: ${kept} exists.`);
  fs.renameSync(file, kept);
  try {
    createScript(file, withCall(`${SHEBANG}exec "$(dirname "$0")/${path.basename(kept)}" "$@"\n`, call));
  } catch (error) {
    fs.renameSync(kept, file);
    throw error;
  }
  return `The hook that was there is no shell script. It is now ${kept}, and still runs.`;
}

function addCall(file: string, runByHusky: boolean, call: Call): Omit<InstalledHook, "path"> {
  if (!fs.existsSync(file)) {
    createScript(file, withCall(SHEBANG, call));
    return { status: "created", notices: [] };
  }
  if (!runByHusky && !isExecutable(file)) {
    throw new UserError(`${file} is not executable, so git does not run it. Make it executable or remove it.`);
  }
  const oldBytes = fs.readFileSync(file);
  const { text, ...form } = decode(oldBytes);
  if (!isShellScript(text)) return { status: "added", notices: [wrap(file, call)] };
  const script = withCall(text, call);
  if (script === text) return { status: "unchanged", notices: [] };
  if (!replaceFile(file, encode(script, form), oldBytes)) throw new UserError(`${file} changed while it was read.`);
  const status = script.split("\n").length === text.split("\n").length ? "updated" : "added";
  const generated = /lefthook|pre-commit\.com/.exec(text);
  return {
    status,
    notices: generated ? [`${generated[0]} may write this hook anew: add the call to its configuration.`] : [],
  };
}

/** A `core.hooksPath` in the user's own settings serves every repository, unless it is relative to each. */
function isSharedByAll(repository: Repository, hook: string): boolean {
  const setting = unlessGitFails(() => gitLine(repository, ["config", "--show-scope", "core.hooksPath"])) ?? "";
  return /^(?:global|system)\t/.test(setting) && !isWithin(absolute(repository.root), absolute(hook));
}

/** As after an install without scripts. Husky's own set-up then points git at another folder. */
function isHuskyInactive({ root }: Repository, hook: string): boolean {
  const folder = absolute(root, ".husky");
  return fs.existsSync(folder) && !isWithin(folder, absolute(hook));
}

/** Makes git run `--staged` on the project in `cwd`. `script` is this program, used if the project has no copy. */
export function installHook(cwd: string, script: string): InstalledHook {
  const repository = openRepository(cwd);
  const project = fs.realpathSync.native(cwd);
  const bin = installedBin(project, repository.root);
  const { file, runByHusky } = findHook(repository);
  try {
    const { status, notices } = addCall(file, runByHusky, callFor(repository.root, project, bin, script));
    if (status === "unchanged") return { path: file, status, notices };
    const caveats = [
      !bin && `${NAME} is not installed in this project, so the hook names ${script} and works only here.`,
      isSharedByAll(repository, file) && "core.hooksPath is set for all your repositories, so this hook runs in each.",
      isHuskyInactive(repository, file) &&
        "husky is not active in this clone. Once it is, git no longer runs this hook: run --install-hook again then.",
    ];
    return { path: file, status, notices: [...notices, ...caveats.filter((caveat) => caveat !== false)] };
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(`Cannot write ${file}: ${causeOf(error)}`);
  }
}
