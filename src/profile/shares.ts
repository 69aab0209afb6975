// How much of the profiled time each function accounts for.
import { realPath } from "../folders.js";
import type { ReportedFinding } from "../pipeline/types.js";
import { absolute, isWithin, relative } from "../project/paths.js";
import { UserError } from "../user-error.js";
import { type Call, type ProfileFrame, readCallTree } from "./call-tree.js";
import type { Scope } from "./functions.js";
import { ScopeMatcher } from "./scopes.js";

export type SourcePosition = Pick<ReportedFinding, "path" | "line" | "column">;

export interface Shares {
  /** From 0 to 1: the time in the function around a place (1-based), and in what that function calls. */
  at(place: SourcePosition): number;
  readonly notices: readonly string[];
}

/** Pools the profiles. Each must have sampled at least one of `projectFiles`. */
export function readShares(names: readonly string[], cwd: string, projectFiles: readonly string[]): Shares {
  const matcher = new ScopeMatcher(cwd);
  const project = new Set(projectFiles.map(realPath));
  const times = new Map<Scope, number>();
  let total = 0;
  for (const name of names) {
    const calls = readCallTree(absolute(cwd, name), name);
    const scopes = matcher.match(calls.map((call) => call.frame));
    const sampled = new Set([...scopes.values()].flat().map((scope) => absolute(scope.getSourceFile().fileName)));
    if (![...sampled].some((file) => project.has(file))) throw noMatch(name, [...sampled], cwd);
    addTimes(calls[0], scopes, times);
    total += calls[0].time;
  }

  return {
    at(place) {
      const source = matcher.sources.get(realPath(place.path));
      const scope = source?.around({ line: place.line - 1, column: place.column - 1 });
      return ((scope && times.get(scope)) ?? 0) / total;
    },
    notices: guessNotice(
      [...matcher.guessed].filter((file) => project.has(file)),
      cwd,
    ),
  };
}

/** A function that is on the stack several times gets the time once, from its outermost call. */
function addTimes(root: Call, scopes: ReadonlyMap<ProfileFrame, readonly Scope[]>, times: Map<Scope, number>): void {
  const pending = [{ call: root, above: new Set<Scope>() }];
  for (const { call, above } of pending) {
    const entered = new Set(scopes.get(call.frame)?.filter((scope) => !above.has(scope)));
    for (const scope of entered) times.set(scope, (times.get(scope) ?? 0) + call.time);
    const onStack = entered.size === 0 ? above : new Set([...above, ...entered]);
    for (const callee of call.callees) pending.push({ call: callee, above: onStack });
  }
}

function noMatch(name: string, sampled: readonly string[], cwd: string): UserError {
  const built = sampled.find((file) => isWithin(realPath(cwd), file));
  const cause = built
    ? `It sampled ${relative(realPath(cwd), built)}; if that is built code, build it with source maps and record again.`
    : "Was it recorded on another program, or on a thread that ran none of this code?";
  return new UserError(`${name}: the profile matches no source file of the project. ${cause}`);
}

function guessNotice(files: readonly string[], cwd: string): string[] {
  if (!files[0]) return [];
  const which = relative(realPath(cwd), files[0]) + (files.length > 1 ? ` and ${files.length - 1} more` : "");
  return [
    `The profile's positions do not fit ${which} (edited since, or no source map), so functions were matched by name.`,
  ];
}
