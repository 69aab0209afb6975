// Puts what a run shows and writes through the project's formatter. Loads no compiler.
import { applyEdits } from "../edit/apply.js";
import type { Formatting } from "../format/keep-clean.js";
import type { Disk } from "../project/disk.js";
import { decode, encode } from "../project/encoding.js";
import { absolute } from "../project/paths.js";
import { editsBetween } from "./text-diff.js";
import type { AsyncRunOptions, ChangedFile, FileFix, FilePreview, RunResult } from "./types.js";

export function formatResult(result: RunResult, formatting: Formatting, fixesOnly = false): RunResult {
  // Formatters read UTF-8 alone, so no other file is clean for them.
  const files = fixesOnly ? [] : result.files.filter(({ encoding }) => encoding === "utf8");
  const fixes = result.findings.flatMap(({ fix }) => fix ?? []);
  const texts = formatting.keepClean([
    ...files.map(({ path, oldText, newText }) => ({ path: absolute(path), original: oldText, text: newText })),
    ...fixes.map(({ path, before, edits }) => ({
      path: absolute(path),
      original: before,
      text: applyEdits(before, edits),
    })),
  ]);
  const textOf = new Map([...files, ...fixes].map((item, index) => [item, texts[index]]));
  return {
    ...result,
    files: result.files.map((file) => withText(file, textOf.get(file))),
    findings: result.findings.map((finding) =>
      finding.fix ? { ...finding, fix: finding.fix.map((fix) => leadingTo(fix, textOf.get(fix))) } : finding,
    ),
    notices: [...result.notices, ...formatting.notices()],
  };
}

function withText(file: ChangedFile, newText = file.newText): ChangedFile {
  if (newText === file.newText) return file;
  return { ...file, newText, newBytes: encode(newText, decode(file.newBytes)), unformattedText: file.newText };
}

function leadingTo(fix: FileFix, text: string | undefined): FileFix {
  if (text === undefined || text === applyEdits(fix.before, fix.edits)) return fix;
  // ESLint tells by the edits' extent which fixes may be made together, and whole lines would reach too far.
  const edits = editsBetween(fix.before, text).map((edit) => {
    let [start, end, first, last] = [edit.start, edit.end, 0, edit.text.length];
    for (; start < end && first < last && fix.before[start] === edit.text[first]; start++) first++;
    for (; start < end && first < last && fix.before[end - 1] === edit.text[last - 1]; end--) last--;
    return { start, end, text: edit.text.slice(first, last) };
  });
  return { ...fix, edits };
}

type Decide = NonNullable<AsyncRunOptions["decide"]>;

export function formatQuestions(decide: Decide, formatting: Formatting, disk: Disk): Decide {
  const format = (previews: readonly FilePreview[]): FilePreview[] => {
    const texts = formatting.keepClean(
      previews.flatMap(({ path: name, before, after }) => {
        const path = absolute(name);
        return [before, after].map((text) => ({ path, original: disk.text(path) ?? "", text }));
      }),
    );
    return previews.map((each, index) => ({
      ...each,
      before: texts[2 * index] as string,
      after: texts[2 * index + 1] as string,
    }));
  };
  return (question) => {
    let formatted: FilePreview[] | undefined;
    // Spreading the question would work out its preview, which a hook that answers by id never pays for.
    const properties = Object.getOwnPropertyDescriptors(question);
    const preview = { enumerable: true, get: () => (formatted ??= format(question.preview)) };
    return decide(Object.defineProperties({} as typeof question, { ...properties, preview }));
  };
}
