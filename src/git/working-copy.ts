// Carries changes to staged contents over to the working files, which may have further edits.
import fs from "node:fs";
import type { ChangedFile, RunResult } from "../pipeline/types.js";
import { canEncode, decode, encode } from "../project/encoding.js";
import { carryChange, followLines, sameLines } from "./lines.js";
import type { StagedRun } from "./staged.js";

function readRegularFile(path: string): Buffer | undefined {
  return fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path) : undefined;
}

function merge(staged: ChangedFile): ChangedFile | undefined {
  const oldBytes = readRegularFile(staged.path);
  if (!oldBytes) return undefined;
  const working = decode(oldBytes);
  const newText = carryChange(staged.oldText, staged.newText, working.text);
  if (newText === undefined || !canEncode(newText, working)) return undefined;
  const newBytes = encode(newText, working);
  return { ...staged, encoding: working.encoding, oldBytes, newBytes, oldText: working.text, newText };
}

function hasUnstagedEdits({ options }: StagedRun): boolean {
  return [...(options.overlays ?? [])].some(([path, staged]) => {
    const working = readRegularFile(path);
    return working !== undefined && !sameLines(decode(Buffer.from(staged)).text, decode(working).text);
  });
}

function changeTo(path: string, { files }: RunResult): ChangedFile | undefined {
  return files.find((file) => file.path === path);
}

/**
 * A merge can be clean and still wrong: an unstaged `rates.set(…)` further down a loop forbids hoisting `rates.get(…)`.
 * So the working tree gets a run of its own, which has to come to the same text.
 */
async function confirm(staged: StagedRun, merged: readonly ChangedFile[]): Promise<ChangedFile[]> {
  const { run } = await import("../pipeline/run.js");
  const paths = merged.map(({ path }) => path);
  const unasked = { ...staged.options, paths, decide: undefined, onProgress: undefined };
  const inIndex = staged.options.decide ? await run(unasked) : staged.result;
  const lines = new Map(
    merged.map(({ path, oldText }) => {
      const stagedText = changeTo(path, staged.result)?.oldText ?? "";
      return [path, followLines(staged.options.lines?.get(path) ?? [], stagedText, oldText)];
    }),
  );
  const inWorkingTree = await run({ ...unasked, overlays: undefined, lines });
  return merged.filter(({ path, file, oldText }) => {
    // Half-typed code has no behaviour to keep.
    if (inWorkingTree.skipped.some((skipped) => skipped.file === file)) return true;
    const change = changeTo(path, inIndex);
    const expected = change ? carryChange(change.oldText, change.newText, oldText) : oldText;
    return expected !== undefined && sameLines(expected, changeTo(path, inWorkingTree)?.newText ?? oldText);
  });
}

/** The changes to the working files. A file whose unstaged edits conflict has none. */
export async function workingChanges(staged: StagedRun): Promise<ChangedFile[]> {
  const merged = staged.result.files.flatMap((file) => merge(file) ?? []);
  return merged.length > 0 && hasUnstagedEdits(staged) ? confirm(staged, merged) : merged;
}
