// Tells the language's and libraries' declarations from the project's own.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis, Api, Invocation } from "../model.js";
import { lastNameOf } from "../syntax/file-index.js";
import { declaredName, isMemberAccess, memberName, unwrap } from "../syntax/nodes.js";
import { propertyOf } from "../types/kinds.js";
import { constantValue, declarationOf } from "./bindings.js";

const packageOfFile = cached(({ checker }, file: ts.SourceFile): string | undefined => {
  if (checker.isDefaultLibrary(file) || /\/typescript\/lib\/lib\.[^/]*\.ts$/.test(file.fileName)) return "lib";
  const name = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file.fileName)?.[1];
  if (!name?.startsWith("@types/")) return name;
  return name.slice("@types/".length).replace(/^(.+?)__/, "@$1/");
});

/** Whether the analysis may read a declaration's source as the project's own. */
export function isProjectCode(analysis: Analysis, node: ts.Node): boolean {
  const file = node.getSourceFile();
  return !file.isDeclarationFile && packageOfFile(analysis, file) === undefined;
}

function ownerName(node: ts.Node): string | undefined {
  const isNamespace = ts.isModuleDeclaration(node) && !(node.flags & ts.NodeFlags.GlobalAugmentation);
  const isOwner =
    isNamespace ||
    ts.isClassLike(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isVariableDeclaration(node);
  return isOwner && node.name && ts.isIdentifier(node.name) ? node.name.text : undefined;
}

export const apiOfDeclaration = cached((analysis, declaration: ts.Declaration): Api | undefined => {
  const packageName = packageOfFile(analysis, declaration.getSourceFile());
  if (packageName === undefined) return undefined;
  const owner = ts.findAncestor(declaration.parent, (node) => ownerName(node) !== undefined);
  const module = ts.findAncestor(declaration, (node) => ts.isModuleDeclaration(node) && ts.isStringLiteral(node.name));
  const name = ts.getNameOfDeclaration(declaration);
  return {
    package: packageName,
    module: (module as ts.ModuleDeclaration | undefined)?.name.text.replace(/^node:/, ""),
    owner: owner && ownerName(owner),
    name: name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : "",
    declaration,
  };
});

export function isTestFile({ fileName }: ts.SourceFile): boolean {
  return /\.(?:test|spec)\.\w+$/.test(fileName);
}

/** What a test passes, or puts in place of `Date.now`, is no part of the program that it tests. */
export function isInOtherTest(node: ts.Node, code: ts.Node): boolean {
  const file = node.getSourceFile();
  return file !== code.getSourceFile() && isTestFile(file);
}

/** Every declaration of what a name or a property stands for. A cast on the receiver is not believed. */
export function declarationsOf(analysis: Analysis, expression: ts.Expression): readonly ts.Declaration[] {
  const node = unwrap(expression);
  let symbol: ts.Symbol | undefined;
  if (ts.isIdentifier(node)) symbol = analysis.checker.localSymbolOf(node);
  else if (isMemberAccess(node)) symbol = propertyOf(analysis, node);
  return (symbol && analysis.checker.resolveAlias(symbol).declarations) ?? [];
}

function isInvocation(node: ts.Node): node is Invocation {
  return ts.isCallExpression(node) || ts.isNewExpression(node);
}

/** What a call calls, or what a name or property is, if the language or a package declares it. */
export const apiOf = cached((analysis, node: ts.Expression): Api | undefined => {
  const callee = unwrap(isInvocation(node) ? node.expression : node);
  // `const round = Math.round`
  const target = ts.isIdentifier(callee) ? constantValue(analysis, callee) : callee;
  const declarations = declarationsOf(analysis, target);
  const declaration = declarations.find((each) => !ts.isInterfaceDeclaration(each) && !ts.isModuleDeclaration(each));
  // In a union of a library's class and the project's, either may be called.
  if (declarations.some((each) => isProjectCode(analysis, each) && ts.isFunctionLike(each))) return undefined;
  const chosen = declaration ?? declarations[0];
  return chosen && apiOfDeclaration(analysis, chosen);
});

/** The names that the configuration may use for the type that a method is called on. */
function ownerNames(analysis: Analysis, callee: ts.Expression): (string | undefined)[] {
  if (!isMemberAccess(callee)) return [];
  const receiver = unwrap(callee.expression);
  const declarers = declarationsOf(analysis, callee).map((member) =>
    ts.findAncestor(member.parent, (node) => !!ownerName(node)),
  );
  const heritage = declarers.flatMap((owner) => (owner && ts.isClassLike(owner) ? (owner.heritageClauses ?? []) : []));
  const type = analysis.checker.typeBelievingCasts(receiver).getNonNullableType();
  return [
    ...declarers.map((owner) => owner && ownerName(owner)),
    ...heritage.flatMap((clause) => clause.types.map((base) => lastNameOf(base.expression))),
    (type.aliasSymbol ?? type.getSymbol())?.name,
  ];
}

/** Whether a call is to a function, or a type's method, as the configuration names them. */
export function matchesName(
  analysis: Analysis,
  call: Invocation,
  { type, name }: { type?: string; name: string },
): boolean {
  const callee = unwrap(call.expression);
  if (isMemberAccess(callee) && memberName(callee) !== name) return false;
  if (type !== undefined) return ownerNames(analysis, callee).includes(type);
  if (!ts.isIdentifier(callee)) {
    // `users.fetchUser()` after `import * as users`
    return declarationsOf(analysis, callee).some(
      (each) => ts.isFunctionDeclaration(each) || ts.isVariableDeclaration(each),
    );
  }
  const declaration = declarationOf(analysis, callee);
  if (declaration && ts.isParameter(declaration)) return false;
  return callee.text === name || (declaration && declaredName(declaration)) === name;
}

function dottedName(node: ts.Expression): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return `${dottedName(node.expression)}.${node.name.text}`;
  return node.kind === ts.SyntaxKind.ThisKeyword ? "this" : lastNameOf(node);
}

export function isDeclaredPure(analysis: Analysis, call: Invocation): boolean {
  return [...analysis.pure].some((entry) => {
    const dot = entry.lastIndexOf(".");
    if (dot < 0) return matchesName(analysis, call, { name: entry });
    const qualified = { type: entry.slice(0, dot), name: entry.slice(dot + 1) };
    return matchesName(analysis, call, qualified) || dottedName(call.expression) === entry;
  });
}
