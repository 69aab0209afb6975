// All that the tool asks the type checker. Answers about a node are remembered, since each may take flow analysis.
import { checkHeap } from "../heap.js";
import { memoised } from "../memo.js";
import { symbolAt, typeAt } from "./lookup.js";
import { bindWithinHeap } from "./on-demand.js";
import { type Questions, questionsFor } from "./questions.js";
import { ts } from "./ts.js";

export class Checker {
  readonly #program: ts.Program;
  /** For what a name means, which the bundled compiler always says. */
  readonly #names: ts.TypeChecker;
  readonly #types: Questions;

  /** `isNative`: the native compiler works out the types, if the program has one. */
  constructor(program: ts.Program, isNative: boolean) {
    this.#program = program;
    // The checker would bind them all in one step.
    for (const file of program.getSourceFiles()) bindWithinHeap(file, program.getCompilerOptions());
    this.#names = program.getTypeChecker();
    this.#types = questionsFor(program, isNative);
  }

  /** For `defineTransform`, which promises the compiler's own checker. */
  get released(): ts.TypeChecker {
    return this.#names;
  }

  /**
   * The type that the compiler gives a node, `as` and `!` included. It says whether code compiles, and proves nothing
   * about a value: for that, ask the analysis's `typeOf`.
   */
  readonly typeBelievingCasts = memoised((node: ts.Node): ts.Type => {
    checkHeap();
    return typeAt(this.#types, node);
  });

  /** The symbol of a name, or of the last name in `a.b`. A cast on `a` is believed. */
  readonly symbolBelievingCasts = memoised((node: ts.Node): ts.Symbol | undefined => symbolAt(this.#types, node));

  /** The overload that a call resolves to. Casts on its arguments are believed. */
  signatureBelievingCasts(call: ts.CallLikeExpression): ts.Signature | undefined {
    return this.#types.getResolvedSignature(call);
  }

  /** The type that the code around an expression asks for. A cast around it counts as asking. */
  contextualTypeBelievingCasts(node: ts.Expression): ts.Type | undefined {
    return this.#types.getContextualType(node);
  }

  /** The symbol that a name means in its own file: for an import, the import. */
  readonly localSymbolOf = memoised((name: ts.Identifier): ts.Symbol | undefined => {
    const { parent } = name;
    if (ts.isShorthandPropertyAssignment(parent) && parent.name === name)
      return this.#names.getShorthandAssignmentValueSymbol(parent);
    return ts.isExportSpecifier(parent)
      ? this.#names.getExportSpecifierLocalTargetSymbol(parent)
      : this.#types.getSymbolAtLocation(name);
  });

  /** Follows imports and re-exports, as far as they resolve. */
  resolveAlias(symbol: ts.Symbol): ts.Symbol {
    if (!(symbol.flags & ts.SymbolFlags.Alias)) return symbol;
    const target = this.#types.getAliasedSymbol(symbol);
    return target.declarations?.length ? target : symbol;
  }

  /** What a name would mean at a node, or among the globals. */
  resolveName(
    name: string,
    at: ts.Node | undefined,
    meaning: ts.SymbolFlags,
    skipGlobals = false,
  ): ts.Symbol | undefined {
    return this.#names.resolveName(name, at, meaning, skipGlobals);
  }

  symbolsInScope(at: ts.Node, meaning: ts.SymbolFlags): ts.Symbol[] {
    return this.#names.getSymbolsInScope(at, meaning);
  }

  exportSymbolOf(symbol: ts.Symbol): ts.Symbol {
    return this.#names.getExportSymbolOfSymbol(symbol);
  }

  exportsOf(module: ts.Symbol): ts.Symbol[] {
    return this.#names.getExportsOfModule(module);
  }

  exportNamed(name: string, module: ts.Symbol): ts.Symbol | undefined {
    return this.#names.tryGetMemberInModuleExports(name, module);
  }

  typeOfSymbol(symbol: ts.Symbol): ts.Type {
    return this.#types.getTypeOfSymbol(symbol);
  }

  /** The type that a class, interface or alias stands for. */
  typeDeclaredBy(symbol: ts.Symbol): ts.Type {
    return this.#types.getDeclaredTypeOfSymbol(symbol);
  }

  typeOfAnnotation(node: ts.TypeNode): ts.Type {
    return this.#types.getTypeFromTypeNode(node);
  }

  enumValueOf(member: ts.EnumMember): string | number | undefined {
    return this.#names.getConstantValue(member);
  }

  isOptionalParameter(parameter: ts.ParameterDeclaration): boolean {
    return this.#names.isOptionalParameter(parameter);
  }

  isTypeGuard(signature: ts.Signature): boolean {
    return this.#types.isTypeGuard(signature);
  }

  isAssignable(source: ts.Type, target: ts.Type): boolean {
    return this.#types.isTypeAssignableTo(source, target);
  }

  isArrayType(type: ts.Type): boolean {
    return this.#types.isArrayType(type);
  }

  isArrayLikeType(type: ts.Type): boolean {
    return this.#types.isArrayLikeType(type);
  }

  isTupleType(type: ts.Type): boolean {
    return this.#types.isTupleType(type);
  }

  apparentType(type: ts.Type): ts.Type {
    return this.#types.getApparentType(type);
  }

  awaitedType(type: ts.Type): ts.Type | undefined {
    return this.#types.getAwaitedType(type);
  }

  widenedType(type: ts.Type): ts.Type {
    return this.#types.getWidenedType(type);
  }

  /** `string` for `"a"`. */
  baseOfLiteral(type: ts.Type): ts.Type {
    return this.#types.getBaseTypeOfLiteralType(type);
  }

  constraintOf(type: ts.Type): ts.Type | undefined {
    return this.#types.getBaseConstraintOfType(type);
  }

  typeArgumentsOf(type: ts.TypeReference): readonly ts.Type[] {
    return this.#types.getTypeArguments(type);
  }

  indexSignaturesOf(type: ts.Type): readonly ts.IndexInfo[] {
    return this.#types.getIndexInfosOfType(type);
  }

  intrinsicType(name: "any" | "unknown" | "undefined" | "string" | "number" | "true"): ts.Type {
    return this.#types[INTRINSICS[name]]();
  }

  stringLiteralType(value: string): ts.Type {
    return this.#types.getStringLiteralType(value);
  }

  /** For messages. */
  typeToString(type: ts.Type): string {
    return this.#types.typeToString(type);
  }

  /** The syntax of a type, in full, with the aliases that are in scope at a node. */
  typeToSyntax(type: ts.Type, at: ts.Node): ts.TypeNode | undefined {
    return this.#types.typeToSyntax(type, at);
  }

  isDefaultLibrary(file: ts.SourceFile): boolean {
    return this.#program.isSourceFileDefaultLibrary(file);
  }

  /** Also what the parser lets through, such as type annotations in JavaScript. */
  syntaxErrorsIn(file: ts.SourceFile): readonly ts.DiagnosticWithLocation[] {
    return this.#program.getSyntacticDiagnostics(file);
  }
}

const INTRINSICS = {
  any: "getAnyType",
  unknown: "getUnknownType",
  undefined: "getUndefinedType",
  string: "getStringType",
  number: "getNumberType",
  true: "getTrueType",
} as const;
