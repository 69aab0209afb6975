// Matches a profile's frames to functions in the source.
import { groupBy } from "../collections.js";
import { memoised } from "../memo.js";
import type { ProfileFrame } from "./call-tree.js";
import { type Scope, SourceFunctions } from "./functions.js";
import { locate } from "./locate.js";
import { isTopLevel, type Origin, originFinder } from "./origins.js";
import { TsxCache } from "./tsx-cache.js";

export class ScopeMatcher {
  /** The source files that some frame has led to, by real path. */
  readonly sources = new Map<string, SourceFunctions>();
  /** Those whose functions could only be matched by name. */
  readonly guessed = new Set<string>();
  private readonly tsx = new TsxCache();

  constructor(private readonly cwd: string) {}

  /** A frame has several scopes where the evidence cannot choose: counting too much keeps a finding in view. */
  match(frames: readonly ProfileFrame[]): Map<ProfileFrame, readonly Scope[]> {
    const scopes = new Map<ProfileFrame, readonly Scope[]>();
    for (const [url, inScript] of groupBy(frames, (frame) => frame.url)) {
      const script = locate(url, this.cwd);
      if (!script) continue;
      const distinct = new Map(inScript.map((frame) => [identityOf(frame), frame]));
      const siblings = [...distinct.values()];
      const originsOf = originFinder(script, siblings, this.cwd, this.tsx);
      const scopesOf = memoised((frame: ProfileFrame) =>
        originsOf(frame).flatMap((origin) => this.scopesAt(origin, frame, siblings)),
      );
      for (const frame of inScript) scopes.set(frame, scopesOf(distinct.get(identityOf(frame)) ?? frame));
    }
    return scopes;
  }

  private scopesAt(
    { path, position }: Origin,
    frame: ProfileFrame,
    siblings: readonly ProfileFrame[],
  ): readonly Scope[] {
    const source = this.sources.get(path) ?? new SourceFunctions(path);
    this.sources.set(path, source);
    if (isTopLevel(frame)) return [source.file];
    if (!position) {
      this.guessed.add(path);
      return byNameAndOrder(source, frame, siblings);
    }
    const placed = source.around(position);
    const named: Scope[] = frame.functionName === "" ? [] : source.named(frame.functionName);
    // The place and the name disagree where the source was edited after it was built.
    return named.length === 0 || named.includes(placed) ? [placed] : named;
  }
}

/** A function has a frame for each chain of calls that reached it. */
function identityOf({ lineNumber, columnNumber, functionName }: ProfileFrame): string {
  return `${lineNumber}:${columnNumber}:${functionName}`;
}

/** Compilers keep functions in order, so a frame lies between its neighbours that have a name of their own. */
function byNameAndOrder(source: SourceFunctions, frame: ProfileFrame, siblings: readonly ProfileFrame[]): Scope[] {
  const landmarks = siblings.flatMap((sibling) => {
    const [only, second] = sibling.functionName === "" ? [] : source.named(sibling.functionName);
    const order = sibling.lineNumber - frame.lineNumber || sibling.columnNumber - frame.columnNumber;
    return only && !second ? [{ pos: only.pos, side: Math.sign(order) }] : [];
  });
  const named = source.named(frame.functionName);
  // V8 makes up a name for an anonymous function from the code around it, such as the array that holds it.
  const candidates = named.length > 0 ? named : source.named("");
  const inOrder = candidates.filter((node) => landmarks.every(({ pos, side }) => Math.sign(pos - node.pos) === side));
  return inOrder.length > 0 || frame.functionName === "" ? inOrder : named;
}
