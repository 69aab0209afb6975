// The paths that a user names, of which those with a `!` take files away.
import { fs } from "../observed-fs.js";
import { globMatcher, isNegated } from "./globs.js";
import { absolute, relative } from "./paths.js";

interface PathArguments {
  readonly wanted: readonly string[];
  isLeftOut(file: string): boolean;
}

export function splitPaths(paths: readonly string[], cwd: string): PathArguments {
  const takesAway = (name: string): boolean => isNegated(name) && !fs.exists(absolute(cwd, name));
  const matchers = paths.filter(takesAway).map((name) => globMatcher(relative(cwd, absolute(cwd, name.slice(1)))));
  return {
    wanted: paths.filter((name) => !takesAway(name)),
    isLeftOut: (file) => matchers.some((matches) => matches(relative(cwd, file))),
  };
}
