import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { causeOf } from "../../project/disk.js";
import { decode, encode } from "../../project/encoding.js";
import { UserError } from "../../user-error.js";
import type { Host } from "../host.js";

const onWindows = process.platform === "win32";

/** Opens copies of the texts (by path) in the user's editor, and returns them as they were saved. */
export function editTexts(texts: ReadonlyMap<string, string>, host: Host): Map<string, string> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "codemod-edit-"));
  try {
    const edited = new Map<string, string>();
    for (const [file, text] of texts) edited.set(file, editCopy(path.join(folder, path.basename(file)), text, host));
    return edited;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function editCopy(copy: string, text: string, host: Host): string {
  // As UTF-8, with any stray bytes of the file kept as they are.
  fs.writeFileSync(copy, encode(text, { encoding: "utf8", bom: false, mixed: true }));
  openEditor(copy, host);
  const edited = readCopy(copy);
  // Emptying the text is how git is told to give up, and an empty file would pass the check.
  if (edited.trim() === "") throw new UserError("The edited file is empty, so the edit is not taken.");
  return edited;
}

function readCopy(copy: string): string {
  try {
    return decode(fs.readFileSync(copy)).text;
  } catch (error) {
    throw new UserError(`The edited file cannot be read: ${causeOf(error)}`);
  }
}

function openEditor(file: string, { env, stdin }: Host): void {
  const editor = env.EDITOR || env.VISUAL || (onWindows ? "notepad" : "vi");
  // The setting is a command line (`code --wait`). The name travels in a variable, so that the shell never parses it.
  const command = `${editor} "${onWindows ? "%CODEMOD_FILE%" : "$CODEMOD_FILE"}"`;
  const { status, signal, error } = spawnSync(command, {
    shell: true,
    env: { ...env, CODEMOD_FILE: file },
    // The editor must neither eat the answers in a pipe nor draw into the patch on stdout.
    stdio: [stdin.isTTY ? "inherit" : "ignore", process.stderr.fd, process.stderr.fd],
  });
  if (status === 0) return;
  throw new UserError(`The editor (${editor}) ended with ${error?.message ?? signal ?? `exit code ${status}`}.`);
}
