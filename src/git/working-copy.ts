// Carries changes to staged contents over to the working files, which may have further edits.
import fs from "node:fs";
import type { ChangedFile, LineRange, RunResult } from "../pipeline/types.js";
import { canEncode, decode, encode } from "../project/encoding.js";
import { isReadable, MAX_BYTES } from "../project/limits.js";
import { carryChange, followLines, sameLines } from "./lines.js";
import { type PutBack, setAsideEdits } from "./set-aside.js";
import type { StagedRun } from "./staged.js";

/** Nothing for a file that a run would not read either. */
function readRegularFile(path: string): Buffer | undefined {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  const bytes = stats?.isFile() && stats.size <= MAX_BYTES ? fs.readFileSync(path) : undefined;
  return bytes && isReadable(bytes) ? bytes : undefined;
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

/** One hoisted line is enough for a hook runner to put a statement back inside the loop that it followed. */
function survivesRunner({ oldText, newText }: ChangedFile, putBack: PutBack | undefined): boolean {
  if (!putBack) return true;
  const [before, after] = [putBack(oldText), putBack(newText)];
  return before !== undefined && after !== undefined && carryChange(oldText, newText, before) === after;
}

/** By path, the user's own version of each file that differs from the index. */
function unstagedTexts({ options }: StagedRun, setAside: ReadonlyMap<string, PutBack>): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [path, bytes] of options.overlays ?? []) {
    if (typeof bytes !== "string" && !isReadable(bytes)) continue;
    const staged = decode(Buffer.from(bytes)).text;
    const onDisk = readRegularFile(path);
    const working = setAside.get(path)?.(staged) ?? (onDisk && decode(onDisk).text);
    if (working !== undefined && !sameLines(staged, working)) texts.set(path, working);
  }
  return texts;
}

function changeTo(path: string, { files }: RunResult): ChangedFile | undefined {
  return files.find((file) => file.path === path);
}

interface Confirmation {
  readonly changes: readonly ChangedFile[];
  /** The files whose changes there was no time to confirm. */
  readonly unfinished: readonly string[];
}

/**
 * A merge can be clean and still wrong: an unstaged `rates.set(…)` further down a loop forbids hoisting `rates.get(…)`.
 * So the working tree gets a run of its own, which has to come to the same text.
 */
async function confirm(
  staged: StagedRun,
  changes: readonly ChangedFile[],
  unstaged: ReadonlyMap<string, string>,
): Promise<Confirmation> {
  const { run } = await import("../pipeline/run.js");
  const workingText = ({ path, oldText }: ChangedFile): string => unstaged.get(path) ?? oldText;
  const stagedLines = ({ path }: ChangedFile): readonly LineRange[] => staged.options.lines?.get(path) ?? [];
  const paths = changes.map(({ path }) => path);
  const unasked = { ...staged.options, paths, decide: undefined, onProgress: undefined, fixLimit: 0, formatter: false };
  const inIndex = staged.options.decide ? await run(unasked) : staged.result;
  const inWorkingTree = await run({
    ...unasked,
    overlays: new Map([...(staged.options.overlays ?? []), ...unstaged]),
    lines: new Map(changes.map((file) => [file.path, followLines(stagedLines(file), file.oldText, workingText(file))])),
  });
  const unfinished = inWorkingTree.unfinished ?? [];
  const sound = changes.filter((file) => {
    if (unfinished.includes(file.file)) return false;
    // Half-typed code has no behaviour to keep.
    if (inWorkingTree.skipped.some((skipped) => skipped.file === file.file)) return true;
    const text = workingText(file);
    // The working file need not be clean under the formatter where the staged one is.
    const change = changeTo(file.path, inIndex);
    const expected = carryChange(file.oldText, change?.unformattedText ?? change?.newText ?? file.oldText, text);
    return expected !== undefined && sameLines(expected, changeTo(file.path, inWorkingTree)?.newText ?? text);
  });
  return { changes: sound, unfinished };
}

/** The changes to the working files. A file whose unstaged edits conflict has none. */
export async function workingChanges(staged: StagedRun): Promise<Confirmation> {
  if (staged.result.files.length === 0) return { changes: [], unfinished: [] };
  const setAside = setAsideEdits(staged.repository, staged.files);
  const unstaged = unstagedTexts(staged, setAside);
  const placeable = staged.result.files.filter((file) => survivesRunner(file, setAside.get(file.path)));
  const { changes, unfinished } =
    placeable.length > 0 && unstaged.size > 0
      ? await confirm(staged, placeable, unstaged)
      : { changes: placeable, unfinished: [] };
  return { changes: changes.flatMap((file) => merge(file) ?? []), unfinished };
}
