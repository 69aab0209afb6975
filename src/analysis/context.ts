// Makes an analysis, and caches what is worked out in it.
import { Checker } from "../compiler/checker.js";
import type { ts } from "../compiler/ts.js";
import { memoised, weaklyMemoised } from "../memo.js";
import type { Analysis, IndexedSources, Library, SourceSearch } from "./model.js";
import { searchFor } from "./syntax/index-keys.js";

interface AnalysisOptions {
  readonly pure?: readonly string[];
  readonly libraries?: readonly Library[];
  readonly sourcesWhere?: SourceSearch;
  readonly index?: IndexedSources;
  readonly lineOf?: Analysis["lineOf"];
  readonly isInternalPackage?: boolean;
  /** The native compiler works out the types, if the program has one. */
  readonly isNative?: boolean;
}

/** The analyses of one program share its answers. */
const checkerOf = weaklyMemoised((program: ts.Program) =>
  memoised((isNative: boolean) => new Checker(program, isNative)),
);

export function createAnalysis(
  program: ts.Program,
  {
    pure,
    libraries = [],
    sourcesWhere,
    index,
    lineOf,
    isInternalPackage = false,
    isNative = false,
  }: AnalysisOptions = {},
): Analysis {
  const options = program.getCompilerOptions();
  return {
    checker: checkerOf(program)(isNative),
    // The bundled compiler is strict unless told otherwise.
    options: { ...options, strict: options.strict ?? true },
    pure: new Set(pure),
    libraries,
    lineOf: lineOf ?? ((node) => node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1),
    isInternalPackage,
    sourcesWhere: sourcesWhere ?? ((pattern) => program.getSourceFiles().filter(({ text }) => pattern.test(text))),
    index: index ?? { filesUnder: (key) => program.getSourceFiles().filter(searchFor(key).matches), load: () => {} },
  };
}

const stores = weaklyMemoised((_: Analysis): ReadonlyMap<unknown, unknown>[] => []);

/** How many answers an analysis remembers: a measure of the work that a new one may have to do again. */
export function sizeOf(analysis: Analysis): number {
  return stores(analysis).reduce((sum, { size }) => sum + size, 0);
}

const IN_PROGRESS = Symbol("in progress");
const MAX_DEPTH = 120;
let depth = 0;

/** Unwinds a long chain of questions, so that its far end is answered first, on an empty stack. */
class Postponed {
  constructor(readonly answer: () => void) {}
}

function answerInOrder(first: () => void): void {
  const pending = [first];
  for (let next = pending.at(-1); next; next = pending.at(-1)) {
    try {
      next();
      pending.pop();
    } catch (error) {
      if (!(error instanceof Postponed)) throw error;
      pending.push(error.answer);
    }
  }
}

/**
 * Memoises a question per analysis. `onCycle` answers a question that comes up again while it is being answered, and
 * must err on the safe side. Questions may nest to any depth: a chain of 5,000 helpers does not overflow the stack.
 */
export function cached<Key extends object, Value>(
  compute: (analysis: Analysis, key: Key) => Value,
  onCycle?: (analysis: Analysis, key: Key) => Value,
): (analysis: Analysis, key: Key) => Value {
  const caches = new WeakMap<Analysis, Map<Key, Value | typeof IN_PROGRESS>>();

  function fill(analysis: Analysis, key: Key, cache: Map<Key, Value | typeof IN_PROGRESS>, isRoot: boolean): void {
    if (onCycle) cache.set(key, IN_PROGRESS);
    depth++;
    try {
      cache.set(key, compute(analysis, key));
    } catch (error) {
      // A root is tried again, and stays marked meanwhile so that a cycle longer than the stack still ends.
      if (!(isRoot && error instanceof Postponed)) cache.delete(key);
      throw error;
    } finally {
      depth--;
    }
  }

  return (analysis, key) => {
    let cache = caches.get(analysis);
    if (!cache) {
      caches.set(analysis, (cache = new Map()));
      stores(analysis).push(cache);
    }
    let value = cache.get(key);
    if (value === undefined && !cache.has(key)) {
      if (depth >= MAX_DEPTH) throw new Postponed(fill.bind(undefined, analysis, key, cache, true));
      if (depth > 0) fill(analysis, key, cache, false);
      else answerInOrder(fill.bind(undefined, analysis, key, cache, true));
      value = cache.get(key);
    }
    return value === IN_PROGRESS && onCycle ? onCycle(analysis, key) : (value as Value);
  };
}

/** As `cached`, for a question about the whole project. */
export function cachedPerProject<Value>(compute: (analysis: Analysis) => Value): (analysis: Analysis) => Value {
  const answer = cached(compute);
  return (analysis) => answer(analysis, analysis);
}
