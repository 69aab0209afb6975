// The part of TypeScript 7's API that the tool uses. The package is the project's, so its declarations are not at hand.
import { createRequire } from "node:module";
import path from "node:path";
import { attempt } from "../../attempt.js";
import { UserError } from "../../user-error.js";

export type Enumeration = Readonly<Record<string, number | string>>;

export interface NativeNode {
  readonly kind: number;
  readonly pos: number;
  readonly end: number;
  readonly parent?: NativeNode;
  /** Of a source file. */
  readonly fileName?: string;
  forEachChild(visit: (child: NativeNode) => unknown): unknown;
}

export interface NodeHandle {
  resolve(project: NativeProject): NativeNode;
}

export interface NativeSymbol {
  readonly name: string;
  readonly flags: number;
  /** Not zero for a symbol that the checker has derived from another. */
  readonly checkFlags: number;
  readonly declarations: readonly NodeHandle[];
  readonly valueDeclaration?: NodeHandle;
}

export interface NativeSignature {
  readonly declaration?: NodeHandle;
  getTypeParameters(): readonly NativeType[];
  getParameters(): readonly NativeSymbol[];
  getReturnType(): NativeType;
}

export interface NativeType {
  readonly flags: number;
  readonly objectFlags: number;
  readonly value?: string | number | bigint | boolean;
  readonly elementFlags?: readonly number[];
  readonly fixedLength?: number;
  getSymbol(): NativeSymbol | undefined;
  getAliasSymbol(): NativeSymbol | undefined;
  getAliasTypeArguments(): readonly NativeType[];
  getTypes(): readonly NativeType[] | undefined;
  getTarget(): NativeType;
  getProperties(): readonly NativeSymbol[];
  getProperty(name: string): NativeSymbol | undefined;
  getCallSignatures(): readonly NativeSignature[];
  getConstructSignatures(): readonly NativeSignature[];
  getNonNullableType(): NativeType;
  getApparentType(): NativeType;
  getBaseTypes(): readonly NativeType[] | undefined;
  getIndexInfos(): readonly { keyType: NativeType; valueType: NativeType; isReadonly: boolean }[];
  isTupleType(): boolean;
}

export type Intrinsic = `get${"Any" | "Unknown" | "Undefined" | "String" | "Number" | "True"}Type`;

export interface NativeChecker extends Record<Intrinsic, () => NativeType> {
  getTypeAtLocation(node: NativeNode): NativeType;
  getTypeFromTypeNode(node: NativeNode): NativeType;
  getContextualType(node: NativeNode): NativeType | undefined;
  getSymbolAtLocation(node: NativeNode): NativeSymbol | undefined;
  getSymbolOfNode(node: NativeNode): NativeSymbol | undefined;
  getResolvedSignature(node: NativeNode): NativeSignature;
  getTypeOfSymbol(symbol: NativeSymbol): NativeType;
  getDeclaredTypeOfSymbol(symbol: NativeSymbol): NativeType;
  getTypePredicateOfSignature(signature: NativeSignature): object | undefined;
  isTypeAssignableTo(source: NativeType, target: NativeType): boolean;
  isArrayType(type: NativeType): boolean;
  isArrayLikeType(type: NativeType): boolean;
  getAwaitedType(type: NativeType): NativeType | undefined;
  getWidenedType(type: NativeType): NativeType;
  getBaseTypeOfLiteralType(type: NativeType): NativeType;
  getBaseConstraintOfType(type: NativeType): NativeType | undefined;
  getTypeArguments(type: NativeType): readonly NativeType[];
  getStringLiteralType(value: string): NativeType;
  typeToString(type: NativeType, at?: NativeNode, flags?: number): string;
}

export interface NativeDiagnostic {
  readonly pos: number;
  readonly end: number;
  readonly code: number;
  readonly category: number;
  readonly text: string;
}

export interface NativeProgram {
  readonly id: string;
  getSourceFile(path: string): NativeNode | undefined;
  getSemanticDiagnostics(path: string): readonly NativeDiagnostic[];
}

export interface NativeProject {
  readonly program: NativeProgram;
  readonly checker: NativeChecker;
}

export interface NativeSnapshot {
  readonly operation: { readonly createdPrograms: readonly [NativeProgram] };
  update(changes: object): NativeSnapshot;
  getProject(id: string): NativeProject;
  dispose(): void;
}

export interface NativeProcess {
  createModuleResolver(options: object, resolutions: object): object;
  createSnapshot(contents: object): NativeSnapshot;
  close(): void;
}

export type FlagsName = "TypeFlags" | "ObjectFlags" | "SymbolFlags" | "ElementFlags" | "TypeFormatFlags";

export interface NativeApi extends Record<FlagsName | "SyntaxKind" | "DiagnosticCategory", Enumeration> {
  readonly API: new (options: { cwd: string }) => NativeProcess;
}

/** `name` is that of a package, or a path from `folder`. */
export function loadNativeApi(name: string, folder: string): NativeApi {
  const fromFolder = createRequire(path.join(folder, "package.json"));
  const manifest = attempt(() => fromFolder.resolve(`${name}/package.json`));
  if (!manifest) throw new UserError(`The compiler "${name}" is not installed in ${folder}.`);
  const { name: ownName, version = "" } = fromFolder(manifest) as { name?: string; version?: string };
  // 7.0 has no API, and another major version may have changed it.
  if (ownName !== "typescript" || !/^7\.[1-9]/.test(version))
    throw new UserError(`The compiler "${name}" is ${ownName} ${version}. It has to be typescript 7.1 or a later 7.x.`);
  // Under an alias too, a package reaches its own exports by its own name.
  const fromPackage = createRequire(manifest);
  const { SyntaxKind } = fromPackage("typescript/ast") as Pick<NativeApi, "SyntaxKind">;
  return { ...(fromPackage("typescript/sync") as NativeApi), SyntaxKind };
}
