// Variables that are also the property of an object, so that code can reach them without their name.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import { isAmbient, isVariable, isVisibleOutside } from "./bindings.js";
import { isProjectCode } from "./external.js";

/**
 * `writable`: a global, a namespace's export, or what `import { rows }` takes from `export = store`. Any code that has the
 * object can assign it. `readable`: a module's export, which `import * as` shows and only the module assigns.
 */
export const accessAsProperty = cached((analysis, declaration: ts.Declaration): "writable" | "readable" | undefined => {
  if (!isProjectCode(analysis, declaration)) return undefined;
  if (!isVariable(declaration) && !ts.isDeclarationStatement(declaration)) return "writable";
  if (!isVisibleOutside(declaration)) return undefined;
  const isModulesOwn =
    ts.isExternalModule(declaration.getSourceFile()) && !ts.findAncestor(declaration, ts.isModuleBlock);
  return isModulesOwn && !isAmbient(declaration) ? "readable" : "writable";
});
