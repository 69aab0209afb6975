// The result of a whole run, which stands for as long as the disk gives the answers that it gave. Loads no compiler.
import { Store } from "../cache/store.js";
import { askAgain, digestOf, fs, type Readings } from "../observed-fs.js";
import { absolute } from "../project/paths.js";
import { keyOf } from "./cache-keys.js";
import type { AsyncRunOptions, RunResult } from "./types.js";

interface Entry {
  readonly options: string;
  readonly readings: Readings;
  readonly result: RunResult;
}

export async function throughCache(options: AsyncRunOptions, compute: () => Promise<RunResult>): Promise<RunResult> {
  const wanted = options.cache ? keyOf(options) : undefined;
  const store = wanted === undefined ? undefined : Store.near(absolute(options.cwd ?? "."));
  if (wanted === undefined || !store) return compute();
  // Each commit has other contents and lines, and takes the place of the one before.
  const key = `run ${Boolean(options.lines)} ${keyOf(options, ["overlays", "lines"])}`;
  const entry = store.read<Entry>(key);
  if (entry?.options === digestOf(wanted) && stillHold(entry.readings)) {
    return { ...entry.result, stats: { ...entry.result.stats, programs: 0, cached: entry.result.stats.files } };
  }

  const readings: Readings = new Map();
  const stopRecording = fs.record(readings);
  const result = await compute().finally(stopRecording);
  // A full heap or a deadline says nothing about the next run.
  const isComplete = result.crashes.length === 0 && !result.unfinished;
  if (isComplete) store.write(key, { options: digestOf(wanted), readings, result } satisfies Entry);
  return result;
}

function stillHold(readings: Readings): boolean {
  for (const [question, answer] of readings) if (askAgain(question) !== answer) return false;
  return true;
}
