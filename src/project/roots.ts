// The files that a program needs although nothing imports them.
import { ts } from "ts-morph";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { internalsOf } from "./internals.js";
import { sizeObjection } from "./limits.js";
import { isDeclarationPath } from "./source-names.js";

const AMBIENT = /^\s*(?:declare\s+(?:global|module)\b|\/\/\/\s*<reference\b)/m;
const MODULE = /^\s*(?:import|export)\b|\brequire\(|\bexports\b/m;

/** Errs towards too many: one more root only costs time. */
export function globalDeclarations(disk: Disk, project: Project): string[] {
  const hasScripts = project.options.moduleDetection !== ts.ModuleDetectionKind.Force;
  return project.files().filter((file) => {
    if (isDeclarationPath(file)) return true;
    if (!/\.[cm]?[jt]sx?$/.test(file) || sizeObjection(disk.size(file))) return false;
    const text = disk.text(file) ?? "";
    return AMBIENT.test(text) || (hasScripts && !MODULE.test(text));
  });
}

/** Whether a bound file, or one that it references, adds to the global scope or to another module. */
export function addsGlobals(file: ts.SourceFile, program: ts.Program): boolean {
  const { symbol, moduleAugmentations } = internalsOf(file);
  if (!symbol || moduleAugmentations.length > 0 || file.referencedFiles.length > 0) return true;
  const lacks = (part: string): boolean => !program.getSourceFiles().some(({ fileName }) => fileName.includes(part));
  return (
    file.typeReferenceDirectives.some(({ fileName }) => lacks(`/@types/${fileName}/`)) ||
    file.libReferenceDirectives.some(({ fileName }) => lacks(`/lib.${fileName.toLowerCase()}.d.ts`))
  );
}
