// The files that a program needs although nothing imports them.
import { ts } from "../compiler/ts.js";
import type { Project } from "./discover.js";
import type { ImportGraph } from "./import-graph.js";
import { isDeclarationPath } from "./source-names.js";

const AMBIENT = /^\s*(?:declare\s+(?:global|module)\b|\/\/\/\s*<reference\b)/m;
const MODULE = /^\s*(?:import|export)\b|\brequire\(|\bexports\b/m;

/** Errs towards too many: one more root only costs time. */
export function globalDeclarations(imports: ImportGraph, project: Project, focus: readonly string[]): string[] {
  const hasScripts = project.options.moduleDetection !== ts.ModuleDetectionKind.Force;
  const isAmbient = (file: string): boolean => AMBIENT.test(imports.textOf(file));
  const isScript = (file: string): boolean =>
    hasScripts && /\.[jt]sx?$/.test(file) && !MODULE.test(imports.textOf(file));
  // To come upon another package's globals halfway means starting again with a new checker.
  const reached = focus.some((file) => imports.importsWorkspace(file)) ? imports.reachedFrom(focus) : [];
  return [
    ...project.files().filter((file) => isDeclarationPath(file) || isAmbient(file) || isScript(file)),
    ...reached.filter(isAmbient),
  ];
}
