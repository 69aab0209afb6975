// Code that does not serve users: it runs once, or on a handful of rows, so its speed is not worth a diff.

const FOLDER =
  /^(?:__)?(?:tests?|specs?|e2e|cypress|playwright|mocks?|fixtures?|migrations?|seeds?|seeders?|scripts)(?:__)?$|^\.?storybook\b/i;
const FILE = /(?:^|\.)(?:test|(?:e2e-)?spec|e2e|cy|stories|mocks?|fixtures?|seeds?|migration)\.[^.]+$|^seed-.*\./;

/** Whether a relative path, with forward slashes, is or lies in a test, a fixture, a migration, a seed or a script. */
export function isSupportPath(path: string): boolean {
  const names = path.split("/");
  return names.some((name) => FOLDER.test(name)) || FILE.test(names.at(-1) ?? "");
}
