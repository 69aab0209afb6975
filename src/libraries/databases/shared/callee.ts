// Which library declares what a call calls.
import {
  type Analysis,
  apiOf,
  apiOfDeclaration,
  cached,
  isMemberAccess,
  memberName,
  nodesOfKind,
  propertyWrites,
  unwrap,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { installedPackageOf } from "../../installed.js";
import { blockedIf, type Obstacle } from "../obstacles.js";
import { keyOf, stringOf } from "./literals.js";

interface Declarer {
  readonly package: string;
  /** The class, interface or type alias around the declaration. */
  readonly owner: string;
  readonly name: string;
}

export interface Callee extends Declarer {
  readonly call: ts.CallExpression;
  readonly args: readonly ts.Expression[];
  readonly receiver?: ts.Expression;
  /** The identifier that names the function or method at the call. */
  readonly nameNode: ts.Node;
}

export type Method = Callee & { readonly receiver: ts.Expression };

export function isMethod(callee: Callee): callee is Method {
  return callee.receiver !== undefined;
}

const PRISMA_RUNTIME =
  /\/runtime\/(client|library|binary|(wasm-\w+-)?edge(-esm)?|wasm|react-native)(\.d)?(\.m?[jt]s)?$/;

function importsRuntime(statement: ts.Statement): boolean {
  if (!ts.isImportDeclaration(statement) || !PRISMA_RUNTIME.test(stringOf(statement.moduleSpecifier) ?? ""))
    return false;
  const bindings = statement.importClause?.namedBindings;
  return bindings !== undefined && ts.isNamespaceImport(bindings) && bindings.name.text === "runtime";
}

/** Prisma generates its client, and may copy its runtime, into any folder of the project. */
export const isPrismaFile = cached((_: Analysis, { fileName, statements }: ts.SourceFile): boolean =>
  PRISMA_RUNTIME.test(fileName)
    ? statements.some((node) => isNamedType(node) && node.name?.text === "DynamicModelExtensionOperationFn")
    : statements.some(importsRuntime),
);

const SAME_LIBRARY = new Map<string | undefined, string>([
  ["@sequelize/core", "sequelize"],
  ["@supabase/supabase-js", "@supabase/postgrest-js"],
]);

export function packageOf(analysis: Analysis, declaration: ts.Declaration): string | undefined {
  if (isPrismaFile(analysis, declaration.getSourceFile())) return "@prisma/client";
  const name =
    installedPackageOf(analysis, declaration.getSourceFile()).name ?? apiOfDeclaration(analysis, declaration)?.package;
  return SAME_LIBRARY.get(name) ?? name;
}

/** What to import a library's other names from, given one of its calls. */
export function moduleOf(analysis: Analysis, { call, package: library }: Callee): string {
  return apiOf(analysis, call)?.package ?? library;
}

function isNamedType(node: ts.Node): node is ts.ClassDeclaration | ts.InterfaceDeclaration | ts.TypeAliasDeclaration {
  return ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

function declarerIn(analysis: Analysis, declarations: readonly ts.Declaration[], name: string): Declarer | undefined {
  const packages = declarations.map((declaration) => packageOf(analysis, declaration));
  // `repository.extend({ findOneBy() {} })` adds a declaration, and the checker still picks the library's.
  if (!packages[0] || packages.includes(undefined)) return undefined;
  const owner = ts.findAncestor(declarations[0], isNamedType)?.name?.text ?? "";
  return { package: packages[0], owner, name };
}

export function symbolOf(analysis: Analysis, expression: ts.Expression): ts.Symbol | undefined {
  const symbol = analysis.checker.symbolBelievingCasts(unwrap(expression));
  return symbol && analysis.checker.resolveAlias(symbol);
}

/** The library that declares what a name refers to, and the name that it has there. */
export function declarerOf(analysis: Analysis, expression: ts.Expression): Declarer | undefined {
  const symbol = symbolOf(analysis, expression);
  const binding = symbol?.valueDeclaration;
  if (binding && ts.isBindingElement(binding) && ts.isObjectBindingPattern(binding.parent)) {
    const name = keyOf(binding.propertyName ?? binding.name) ?? "";
    const property = analysis.checker.typeBelievingCasts(binding.parent).getProperty(name);
    return declarerIn(analysis, property?.declarations ?? [], name);
  }
  return symbol && declarerIn(analysis, symbol.declarations ?? [], symbol.name);
}

/** The types that are known by their call signature: a mapped member has no declaration, and a Knex is a function. */
const SIGNATURE_OWNERS = new Set([
  "DynamicModelExtensionOperationFn",
  "DynamicClientExtensionThisBuiltin",
  "CommandSignature",
  "RedisCommandSignature",
  "Knex",
  "ExpressionBuilder",
]);

function declarerBySignature(analysis: Analysis, callee: ts.Expression, name: string): Declarer | undefined {
  const signatures = analysis.checker.typeBelievingCasts(callee).getNonNullableType().getCallSignatures();
  const declarations = signatures.flatMap((signature) => signature.declaration ?? []);
  // In `this.db("users")`, the name is the project's.
  const declarer = declarerIn(analysis, declarations, declarations.some(ts.isCallSignatureDeclaration) ? "" : name);
  return declarer && SIGNATURE_OWNERS.has(declarer.owner) ? declarer : undefined;
}

/** Undefined for the project's own functions, a method that it overrides included. */
export const calleeOf = cached((analysis: Analysis, call: ts.CallExpression): Callee | undefined => {
  const target = unwrap(call.expression);
  const isMember = isMemberAccess(target);
  const name = isMember ? memberName(target) : "";
  if (name === undefined) return undefined;
  // The signatures of a declared function say no more than its name, and take far longer to work out.
  const isDeclared = symbolOf(analysis, target)?.declarations?.every(ts.isFunctionLike);
  const declarer =
    (isDeclared ? undefined : declarerBySignature(analysis, target, name)) ?? declarerOf(analysis, target);
  const nameNode = ts.isPropertyAccessExpression(target) ? target.name : target;
  return (
    declarer && {
      ...declarer,
      call,
      args: call.arguments,
      receiver: isMember ? target.expression : undefined,
      nameNode,
    }
  );
});

/** The call that an expression is, if one of this package's. */
export function libraryCall(analysis: Analysis, node: ts.Expression | undefined, library: string): Callee | undefined {
  const inner = node && unwrap(node);
  const callee = inner && ts.isCallExpression(inner) ? calleeOf(analysis, inner) : undefined;
  return callee?.package === library ? callee : undefined;
}

/** The first of these methods that the project overrides on the receiver. */
export function overrideOf(analysis: Analysis, callee: Callee, methods: readonly string[]): Obstacle | undefined {
  if (!callee.receiver) return undefined;
  const type = analysis.checker.apparentType(analysis.checker.typeBelievingCasts(callee.receiver).getNonNullableType());
  const file = callee.call.getSourceFile();
  const subclasses = nodesOfKind<ts.ClassDeclaration>(file, ts.SyntaxKind.ClassDeclaration).filter((subclass) =>
    subclass.heritageClauses?.some(({ types }) =>
      types.some((base) => symbolOf(analysis, base.expression) === type.symbol),
    ),
  );
  const overridden = methods.find(
    (method) =>
      type.getProperty(method)?.declarations?.some((declaration) => !packageOf(analysis, declaration)) ||
      // The receiver may be a subclass under its base's type, or have been patched.
      subclasses.some(({ members }) => members.some(({ name }) => keyOf(name) === method)) ||
      propertyWrites(analysis, file, method).length > 0,
  );
  return blockedIf("override", overridden);
}
