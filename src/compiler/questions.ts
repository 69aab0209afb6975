// The questions that take a type to answer, which either compiler can be asked.
import { checkNodes } from "./internals.js";
import type { NativeView } from "./native/compiler.js";
import { ts } from "./ts.js";

type Shared =
  | "getSymbolAtLocation"
  | "getAliasedSymbol"
  | "getResolvedSignature"
  | "isTypeAssignableTo"
  | "typeToString"
  | "getIndexInfosOfType"
  | `getType${"AtLocation" | "FromTypeNode" | "OfSymbol" | "Arguments"}`
  | `get${"Contextual" | "Apparent" | "Awaited" | "Widened" | "BaseTypeOfLiteral" | "BaseConstraintOf"}Type`
  | `get${"Any" | "Unknown" | "Undefined" | "String" | "Number" | "True" | "StringLiteral"}Type`
  | "getDeclaredTypeOfSymbol"
  | `is${"Array" | "ArrayLike" | "Tuple"}Type`;

export interface Questions extends Pick<ts.TypeChecker, Shared> {
  isTypeGuard(signature: ts.Signature): boolean;
  typeToSyntax(type: ts.Type, at: ts.Node): ts.TypeNode | undefined;
}

const nativeViews = new WeakMap<ts.Program, NativeView>();

export function setNativeView(program: ts.Program, view: NativeView): void {
  nativeViews.set(program, view);
}

function bundledQuestions(checker: ts.TypeChecker): Questions {
  const flags = ts.NodeBuilderFlags.NoTruncation | ts.NodeBuilderFlags.UseAliasDefinedOutsideCurrentScope;
  return {
    ...checker,
    isTypeGuard: (signature) => checker.getTypePredicateOfSignature(signature) !== undefined,
    typeToSyntax: (type, at) => checker.typeToTypeNode(type, at, flags),
  };
}

export function questionsFor(program: ts.Program, isNative: boolean): Questions {
  return (isNative ? nativeViews.get(program)?.questions() : undefined) ?? bundledQuestions(program.getTypeChecker());
}

/** The type errors in some nodes of a file, or in all of it. The answer may hold errors from elsewhere in the file too. */
export function typeErrorsIn(
  program: ts.Program,
  file: ts.SourceFile,
  { nodes, isChecked }: { readonly nodes?: readonly ts.Node[]; readonly isChecked: boolean },
): readonly ts.Diagnostic[] {
  // Only the bundled compiler can be made to look into a file that the project leaves unchecked.
  const view = isChecked ? nativeViews.get(program) : undefined;
  return view?.diagnosticsIn(file) ?? checkNodes(program, file, nodes);
}
