// Narrows the staged files to those that the user, or a hook runner, asked for.
import fs from "node:fs";
import picomatch from "picomatch";
import { globMatcher } from "../project/globs.js";
import { absolute, isWithin, relative } from "../project/paths.js";
import { UserError } from "../user-error.js";

type Test = (file: string) => boolean;

function testFor(name: string, cwd: string, staged: readonly string[]): Test {
  const target = absolute(cwd, name);
  if (fs.existsSync(target)) {
    const real = absolute(fs.realpathSync.native(target));
    return (file) => isWithin(real, file);
  }
  if (staged.includes(target)) return (file) => file === target;
  const pattern = relative(cwd, target);
  if (!picomatch.scan(pattern, { nonegate: true }).isGlob) throw new UserError(`${name}: no such file or folder`);
  const matches = globMatcher(pattern);
  return (file) => matches(relative(cwd, file));
}

/** `names` are files, folders or globs. */
export function inScope<T extends { readonly path: string }>(
  files: readonly T[],
  names: readonly string[],
  cwd: string,
): T[] {
  const staged = files.map((file) => absolute(file.path));
  const tests = names.map((name) => testFor(name, cwd, staged));
  return files.filter((file) => tests.some((test) => test(absolute(file.path))));
}
