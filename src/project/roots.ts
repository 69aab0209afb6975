// The files that a program starts with.
import { ts } from "../compiler/ts.js";
import type { Project } from "./discover.js";
import type { ImportGraph } from "./import-graph.js";
import { isDeclarationPath } from "./source-names.js";

const AMBIENT = /^\s*(?:declare\s+(?:global|module)\b|\/\/\/\s*<reference\b)/m;
const MODULE = /^\s*(?:import|export)\b|\brequire\(|\bexports\b/m;

const DECLARES = /^\s*(?:declare\s+(?:global\b|module\s*["'])|export\s+as\s+namespace\b)/m;
const REFERENCE = /^\/\/\/\s*<reference\s+(path|types|lib)\s*=\s*["']([^"']+)/gm;
/** From this many files on, reading all of the packages' declarations takes less time than starting again would. */
const WORTH_SEARCHING = 10;
/** From this many, some lookup is likely to reach every part of the project. */
const REACHES_ALL = 100;

/** Errs towards too many: one more root only costs time, and to come upon globals halfway costs the checker. */
export function rootsFor(imports: ImportGraph, project: Project, focus: readonly string[]): string[] {
  const hasScripts = project.options.moduleDetection !== ts.ModuleDetectionKind.Force;
  const isAmbient = (file: string): boolean => AMBIENT.test(imports.textOf(file));
  const isScript = (file: string): boolean =>
    hasScripts && /\.[jt]sx?$/.test(file) && !MODULE.test(imports.textOf(file));
  const own = project.files().filter((file) => isDeclarationPath(file) || isAmbient(file) || isScript(file));
  const isLarge = focus.length >= WORTH_SEARCHING;
  // A lookup may lead to a file without candidates, such as a test that calls a function.
  const others = focus.length >= REACHES_ALL ? project.files() : [];
  const entries = isLarge ? [...project.targets, ...focus, ...others] : focus;
  const reached = isLarge || focus.some((file) => imports.importsWorkspace(file)) ? imports.reachedFrom(entries) : [];
  const sources = [...own, ...reached.filter(isAmbient)];
  if (!isLarge) return [...sources, ...focus];
  // With the globals found, the files in question can wait until one is judged. JavaScript may assign to a global.
  return [
    ...sources,
    ...packageGlobals(imports, [...own, ...reached]),
    ...focus.filter((file) => /\.[cm]?jsx?$/.test(file)),
  ];
}

function packageGlobals(imports: ImportGraph, sources: readonly string[]): string[] {
  const found: string[] = [];
  const referenced = new Set<string>();
  for (const [path, text] of imports.declarationsBehind(sources)) {
    const before = referenced.size;
    // Of the many files that ask for Node's types, one will do.
    for (const [, kind, name] of text.matchAll(REFERENCE)) referenced.add(kind === "path" ? path : `${kind} ${name}`);
    if (referenced.size > before || DECLARES.test(text) || !MODULE.test(text)) found.push(path);
  }
  return found;
}
