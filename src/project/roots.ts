// The files that a program needs although nothing imports them.
import { ts } from "ts-morph";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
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
