// Lets a program load a file when the checker first follows an import to it.
import { checkHeap } from "../heap.js";
import { memoised } from "../memo.js";
import { bindSourceFile, internalsOf, localsOf } from "./internals.js";
import { ts } from "./ts.js";

interface LateFiles {
  resolve(name: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleWithFailedLookupLocations;
  /** Asked once for each file that the program did not start with. */
  load(path: string): ts.SourceFile | undefined;
}

/** `getResolvedModule` and `getSourceFile` are how the checker gets from an import to a file. */
export function withFilesOnDemand(program: ts.Program, { resolve, load }: LateFiles): ts.Program {
  const { getSourceFile } = program;
  return Object.assign(program, {
    getResolvedModule: (file: ts.SourceFile, name: string, mode: ts.ResolutionMode) =>
      resolve(name, file.fileName, mode),
    getSourceFile: memoised((path: string) => getSourceFile(path) ?? load(path)),
  });
}

/** A file with all that the checker expects of it. A program of one file gives it that, short of binding. */
export function bindAlone(path: string, options: ts.CompilerOptions, host: ts.CompilerHost): ts.SourceFile | undefined {
  const alone = { ...options, noResolve: true, noLib: true, lib: undefined, types: [] };
  const file = ts.createProgram({ rootNames: [path], options: alone, host }).getSourceFile(path);
  if (file) bindWithinHeap(file, options);
  return file;
}

/** What the binder takes for each node of dense code. */
const HEAP_PER_NODE = 150;

export function bindWithinHeap(file: ts.SourceFile, options: ts.CompilerOptions): void {
  if (localsOf(file)) return;
  checkHeap(internalsOf(file).nodeCount * HEAP_PER_NODE);
  bindSourceFile(file, options);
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

/** The files of a program that any other file may rest on without importing them. */
export function globalFilesOf(program: ts.Program): ts.SourceFile[] {
  return program.getSourceFiles().filter((file) => {
    const { moduleAugmentations } = internalsOf(file);
    if (moduleAugmentations.length > 0 || file.statements.some(ts.isNamespaceExportDeclaration)) return true;
    if (!(file.flags & ts.NodeFlags.JavaScriptFile)) return !ts.isExternalModule(file);
    // Only the binder can tell CommonJS from a script, and sees what JavaScript assigns to a global.
    bindWithinHeap(file, program.getCompilerOptions());
    const { symbol, jsGlobalAugmentations } = internalsOf(file);
    return !symbol || jsGlobalAugmentations !== undefined;
  });
}
