// The net: a changed file has to parse, and to have no type error that it did not have before.
import { spanOf } from "../analysis/syntax/nodes.js";
import { parseErrorsIn } from "../compiler/internals.js";
import { typeErrorsIn } from "../compiler/questions.js";
import { ts } from "../compiler/ts.js";
import { TOO_DEEP } from "../project/limits.js";
import { isTypeChecked } from "../project/parse.js";
import { describe } from "../project/tsconfig.js";
import type { Document } from "./document.js";
import { mayLeaveUnused, mentionsOf, unitsAt } from "./regions.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** Up to this many characters, picking out the changed parts saves too little. */
const CHECKED_WHOLE = 2000;

/**
 * In a file that the project does not type-check, the errors that are wrong at run time too: a name that is missing,
 * declared twice or used too early, and an assignment to a constant. Grammar errors count as well.
 */
const RUN_TIME_ERRORS = new Set([2300, 2304, 2393, 2448, 2449, 2451, 2552, 2588, 2632, 2662, 2663, 18004]);
const LAST_GRAMMAR_ERROR = 1999;

export function syntaxProblem(workspace: Workspace, document: Document): string | undefined {
  if (!workspace.canSave(document)) return "it has a character that the file's encoding lacks";
  if (!document.tree) return TOO_DEEP;
  const [error] = parseErrorsIn(document.tree);
  return error && explain(error);
}

export function typeProblem(workspace: Workspace, base: Snapshot, draft: Snapshot, path: string): string | undefined {
  const [before, after] = [workspace.document(base, path), workspace.document(draft, path)];
  const scope = scopeOf(before, after, workspace.project.options);
  const errors = errorsIn(workspace.exactProgram(draft), after, scope?.after);
  if (errors.length === 0) return undefined;
  const [fresh] = newAmong(errors, errorsIn(workspace.exactProgram(base), before, scope?.before), after);
  return fresh && explain(fresh);
}

/** The first error in some statements that are new. */
export function errorAmong(program: ts.Program, document: Document, units: readonly ts.Node[]): string | undefined {
  const [error] = errorsIn(program, document, units);
  return error && explain(error);
}

interface Scope {
  readonly before: readonly ts.Node[];
  readonly after: readonly ts.Node[];
}

/** The parts to check in each version; nothing for the whole file. */
function scopeOf(before: Document, after: Document, options: ts.CompilerOptions): Scope | undefined {
  if (after.previous !== before || after.text.length <= CHECKED_WHOLE) return undefined;
  const file = after.tree as ts.SourceFile;
  const changed = unitsAt(file, after.patches);
  const units = [...new Set([...changed, ...unitsAt(file, mentionsOf(file, changed))])];
  const oldSpans = [...units.map((unit) => after.spanBefore(spanOf(unit))), ...after.patches.map(({ edit }) => edit)];
  const oldUnits = unitsAt(before.tree as ts.SourceFile, oldSpans);
  const reportsUnused = options.noUnusedLocals || options.noUnusedParameters;
  return reportsUnused && mayLeaveUnused(file, oldUnits, units) ? undefined : { before: oldUnits, after: units };
}

function errorsIn(program: ts.Program, document: Document, units?: readonly ts.Node[]): ts.Diagnostic[] {
  const file = program.getSourceFile(document.path) as ts.SourceFile;
  const isChecked = isTypeChecked(file, program.getCompilerOptions());
  const counts = ({ category, code, start = 0 }: ts.Diagnostic): boolean =>
    category === ts.DiagnosticCategory.Error &&
    (isChecked || code <= LAST_GRAMMAR_ERROR || RUN_TIME_ERRORS.has(code)) &&
    (!units || units.some(({ pos, end }) => pos <= start && start < end));
  return [
    ...program.getSyntacticDiagnostics(file),
    ...typeErrorsIn(program, file, { nodes: units, isChecked }).filter(counts),
  ];
}

/** An old error may have been copied with its code, or read differently now that the code is rewritten. */
function newAmong(errors: readonly ts.Diagnostic[], old: readonly ts.Diagnostic[], after: Document): ts.Diagnostic[] {
  const [oldTexts, newTexts] = [new Set(old.map(explain)), new Set(errors.map(explain))];
  const vanished = old.filter((error) => !newTexts.has(explain(error)));
  return errors.filter((error) => {
    if (oldTexts.has(explain(error))) return false;
    const { start = 0, length = 0 } = error;
    const source = after.spanBefore({ start, end: start + length });
    const isForerunner = ({ code, start: at = 0 }: ts.Diagnostic): boolean =>
      (code === error.code && !RUN_TIME_ERRORS.has(code)) || (code !== error.code && source.start === at);
    const forerunner = vanished.findIndex(isForerunner);
    if (forerunner >= 0) vanished.splice(forerunner, 1);
    return forerunner < 0;
  });
}

function explain(error: ts.Diagnostic): string {
  return `TS${error.code}: ${describe(error)}`;
}
