// What a file's name says about it. Loads nothing.

const SOURCE = /\.(?:[jt]sx?|[cm][jt]s)$/;
const COMPONENT = /\.(?:vue|svelte|astro)$/;
const DECLARATION = /\.d\.(?:[cm]?ts|[^./\\]+\.ts)$/;
const DEPENDENCY = /(?:^|[/\\])node_modules[/\\]/;

export function isDeclarationPath(file: string): boolean {
  return DECLARATION.test(file);
}

export function isDependencyPath(file: string): boolean {
  return DEPENDENCY.test(file);
}

/** Whether the tool may rewrite a file of this name. */
export function isSourcePath(file: string): boolean {
  return SOURCE.test(file) && !isDeclarationPath(file) && !isDependencyPath(file);
}

/** A file that holds a script among markup, which the tool does not read. */
export function isComponentPath(file: string): boolean {
  return COMPONENT.test(file) && !isDependencyPath(file);
}
