// After a project's last pass, moves the helpers that were pasted into several files to one module.
import { groupBy } from "../collections.js";
import type { ts } from "../compiler/ts.js";
import { asImport, type HelperCopy, ModuleText, movableCopies, usesRequire } from "../edit/index.js";
import { firstProblem } from "./bisect-changes.js";
import type { Change } from "./change.js";
import { errorAmong, syntaxProblem } from "./check.js";
import type { Snapshot, Workspace } from "./workspace.js";

export interface Sharing {
  readonly snapshot: Snapshot;
  /** Each module with the files that now import it. They are written together. */
  readonly groups: readonly (readonly string[])[];
  readonly notices: readonly string[];
}

interface User {
  readonly file: ts.SourceFile;
  readonly copies: readonly HelperCopy[];
}

export function shareHelpers(workspace: Workspace, snapshot: Snapshot, applied: readonly Change[]): Sharing {
  const groups: string[][] = [];
  const notices = new Set<string>();
  const keptInline = (module: string, why: string): void =>
    void notices.add(`Helpers stay in the files that use them, since ${workspace.nameOf(module)} ${why}`);
  const { helperModules } = workspace;
  for (const [module, all] of groupBy(usersIn(workspace, snapshot, applied), ({ file }) =>
    helperModules.placeFor(file),
  )) {
    const named = all.map(({ file }) => helperModules.namedFor(file)).find(Boolean);
    if (module === undefined) {
      if (named)
        keptInline(
          named,
          "cannot take them: it runs code when loaded, or is not a source file of their kind and project.",
        );
      continue;
    }
    const users = all.filter(({ file }) => usesRequire(file) === usesRequire((all[0] as User).file));
    if (!named && !workspace.plan.disk.isFile(module) && !isAnyRepeated(users)) continue;
    const moved = move(workspace, snapshot, module, users);
    if (typeof moved === "string") {
      keptInline(module, `would not compile: ${moved}`);
      continue;
    }
    groups.push([module, ...users.map(({ file }) => file.fileName)]);
    snapshot = moved;
  }
  return { snapshot, groups, notices: [...notices] };
}

function usersIn({ helperModules }: Workspace, snapshot: Snapshot, applied: readonly Change[]): User[] {
  return [...snapshot.values()].flatMap(({ path, tree: file }) => {
    const pasted = applied.flatMap(({ files }) => files.get(path)?.helpers ?? []);
    const copies =
      file && pasted.length > 0 ? movableCopies(file, pasted, helperModules.existingFor(file)?.specifier) : [];
    return file && copies.length > 0 ? [{ file, copies }] : [];
  });
}

function isAnyRepeated(users: readonly User[]): boolean {
  const names = users.flatMap(({ copies }) => [...new Set(copies.map(({ wanted }) => wanted))]);
  return new Set(names).size < names.length;
}

/** Gives the new snapshot, or what is wrong with it. */
function move(workspace: Workspace, base: Snapshot, module: string, users: readonly User[]): Snapshot | string {
  if (!workspace.adopt(module)) return "it cannot be read";
  const before = workspace.document(base, module);
  const text = new ModuleText(before.tree as ts.SourceFile);
  const draft = new Map(base);
  const specifiers = new Map<string, string>();
  const neighbours = users.map(({ file }) => file);
  for (const { file, copies } of users) {
    const specifier = workspace.helperModules.specifierFor(module, file, neighbours);
    if (specifier === undefined) return `${workspace.nameOf(file.fileName)} cannot import it`;
    specifiers.set(file.fileName, specifier);
    draft.set(file.fileName, workspace.document(base, file.fileName).edited(text.take(file, copies, specifier)));
  }
  draft.set(module, before.edited([{ start: 0, end: before.text.length, text: text.module.text }]));

  // The calls were checked against the same functions, which leaves the module and the imports.
  const problem = firstProblem([module, ...specifiers.keys()], (path) => {
    const document = workspace.document(draft, path);
    const isNew = (statement: ts.Statement): boolean =>
      path === module ? statement.end > before.text.length : asImport(statement)?.module === specifiers.get(path);
    const units = document.tree?.statements.filter(isNew) ?? [];
    return syntaxProblem(workspace, document) ?? errorAmong(workspace.exactProgram(draft), document, units);
  });
  return problem ?? draft;
}
