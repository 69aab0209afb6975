// Reads and updates a ts-morph project. It may come from another copy of ts-morph, so only text and options cross over.
import { pathsBaseOf, serializeCompilerOptions } from "../compiler/internals.js";
import type { Project, ts } from "../compiler/ts.js";
import type { RunOptions } from "../pipeline/types.js";
import { absolute, parentOf } from "../project/paths.js";
import { isSourcePath } from "../project/source-names.js";
import { UserError } from "../user-error.js";
import type { FileChange, Options, WriteResult } from "./types.js";

function asInTsconfig(options: ts.CompilerOptions, cwd: string): Record<string, unknown> {
  const json = Object.fromEntries(serializeCompilerOptions(options));
  if (!options.paths) return json;
  const base = options.baseUrl ?? pathsBaseOf(options) ?? cwd;
  const paths = Object.entries(options.paths).map(([alias, to]) => [
    alias,
    to.map((path) => absolute(cwd, base, path)),
  ]);
  return { ...json, paths: Object.fromEntries(paths) };
}

export function optionsForProject(project: Project, given: Options): RunOptions {
  if (given.tsconfigs) throw new UserError("options: give either project or tsconfigs.");
  const options = project.getCompilerOptions();
  const tsconfig = options.configFilePath;
  const cwd = given.cwd ?? (typeof tsconfig === "string" ? parentOf(tsconfig) : process.cwd());
  const overlays = new Map(project.getSourceFiles().map((file) => [String(file.getFilePath()), file.getFullText()]));
  const paths = given.paths?.length ? given.paths : [...overlays.keys()].filter(isSourcePath);
  if (paths.length === 0) throw new UserError("The project has no source files.");
  return { cwd, paths, overlays, compilerOptions: asInTsconfig(options, cwd) };
}

export function updateProject(project: Project, changes: readonly FileChange[]): WriteResult {
  const stale = changes.filter(
    ({ path, oldText, created }) => project.getSourceFile(path)?.getFullText() !== (created ? undefined : oldText),
  );
  if (stale.length > 0) {
    const reason = `${stale[0]?.file} is not in the project as it was read`;
    return { written: [], unwritten: changes.map(({ file }) => ({ file, reason })) };
  }
  for (const { path, oldText, newText, created } of changes) {
    if (created) project.createSourceFile(path, newText);
    else project.getSourceFileOrThrow(path).applyTextChanges([{ span: { start: 0, length: oldText.length }, newText }]);
  }
  return { written: changes.map(({ file }) => file), unwritten: [] };
}
