// What each file contributes to the project-wide index. It is built from syntax alone, and errs towards too much.
import { ts } from "../../compiler/ts.js";
import { memoised, weaklyMemoised } from "../../memo.js";
import {
  declaredName,
  hasNode,
  isAssignment,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  leavesOf,
  memberName,
  methodCall,
  nodesOfKind,
  rootOf,
  unwrap,
  walk,
  withWrappers,
  writerOf,
} from "./nodes.js";
import { isRole, type Role, ROLES } from "./roles.js";
const { SyntaxKind } = ts;

/** Something that may give a property a new value. */
export interface PropertyWrite {
  readonly node: ts.Node;
  readonly object: ts.Expression;
  /** What is stored, where one expression or method gives it. */
  readonly value?: ts.Node;
  /** For a write whose names are not spelled out: the objects that it copies, if it copies any. */
  readonly sources?: readonly ts.Expression[];
}

/** By kind, what the index holds under a name. */
export interface Entries extends Record<Role, ts.Identifier> {
  /** Every identifier, in types too. */
  name: ts.Identifier;
  write: PropertyWrite;
  /** Writes to properties whose names are computed, by one of `BULK_WORDS`. */
  "bulk-write": PropertyWrite;
  /** Getters and setters, and the calls that define one. A call that computes the name is under its own. */
  accessor: ts.AccessorDeclaration | ts.CallExpression;
  "class-member": ts.ClassElement | ts.ParameterDeclaration;
  /** The classes that extend or implement this name. */
  subclass: ts.ClassLikeDeclaration;
  /** Uses of a type's name as a type argument. */
  "type-argument": ts.TypeReferenceNode;
  /** By package, the specifiers that name it. */
  import: ts.StringLiteralLike;
  /** By the last segment of the module's path, the names that its default export gets. */
  "default-import": ts.Identifier;
  /** By the last segment of the module's path, the specifiers that name it. */
  module: ts.StringLiteralLike;
  new: ts.NewExpression;
  /** `object.name = value`. Unlike `write`, it is cheap to look up for names as common as `get`. */
  assignment: PropertyWrite;
  deletion: MemberAccess;
}

export type EntryKind = keyof Entries;

const DEFINES_ONE = new Set(["defineProperty", "set", "deleteProperty"]);
const COPIES = new Set(["assign", "defineProperties", "setPrototypeOf"]);
/** The name for `object[key] = value`. */
const COMPUTED = "[]";
export const BULK_WORDS = [...COPIES, "defineProperty", "Reflect", COMPUTED];

/** The `c` of `a.b.c`, or a name itself. */
export function lastNameOf(expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  return ts.isIdentifier(node) ? node.text : isMemberAccess(node) ? memberName(node) : undefined;
}

/** `users` for `./users.js`, `~/users` and `users/index.ts`. */
export function moduleStem(path: string): string {
  const segments = path.replace(/\.[cm]?[jt]sx?$/, "").split("/");
  return segments.findLast((segment) => segment !== "index") ?? "";
}

export function packageNamedBy(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

type Add<Kind extends EntryKind> = (name: string | undefined, entry: Entries[Kind]) => void;

function callsIn(file: ts.SourceFile): readonly ts.CallExpression[] {
  return nodesOfKind<ts.CallExpression>(file, SyntaxKind.CallExpression);
}

function classesIn(file: ts.SourceFile): ts.ClassLikeDeclaration[] {
  return [SyntaxKind.ClassDeclaration, SyntaxKind.ClassExpression].flatMap((kind) =>
    nodesOfKind<ts.ClassLikeDeclaration>(file, kind as ts.ClassLikeDeclaration["kind"]),
  );
}

export function extendedBy({ heritageClauses }: ts.ClassLikeDeclaration): ts.Expression | undefined {
  return heritageClauses?.find(({ token }) => token === SyntaxKind.ExtendsKeyword)?.types[0]?.expression;
}

/** `Object.defineProperty(object, key, …)`, and the functions of `Reflect` that write. */
function definitionIn(call: ts.CallExpression): { object: ts.Expression; name?: string; word: string } | undefined {
  const [object, key] = call.arguments;
  const callee = lastNameOf(call.expression) ?? "";
  const receiver = methodCall(call)?.receiver;
  const isReflect = receiver !== undefined && lastNameOf(receiver) === "Reflect";
  if (!object || !key || !(isReflect ? DEFINES_ONE.has(callee) : callee === "defineProperty")) return undefined;
  return { object, name: ts.isStringLiteralLike(key) ? key.text : undefined, word: isReflect ? "Reflect" : callee };
}

/** Most computed writes fill a table that was made on the spot, or store what is plainly data. */
function mayStoreFunction(target: MemberAccess, stored: ts.Expression): boolean {
  const value = unwrap(stored);
  const isData =
    ts.isLiteralExpression(value) ||
    ts.isArrayLiteralExpression(value) ||
    ts.isObjectLiteralExpression(value) ||
    ts.isTemplateExpression(value) ||
    ts.isNewExpression(value) ||
    (ts.isToken(value) && !ts.isIdentifier(value)) ||
    (ts.isBinaryExpression(value) && !isShortCircuit(value));
  const root = rootOf(target);
  const makesRoot = (node: ts.Node): boolean => {
    const start =
      ts.isVariableDeclaration(node) &&
      ts.isIdentifier(root) &&
      declaredName(node) === root.text &&
      node.initializer &&
      unwrap(node.initializer);
    return (
      !!start &&
      (ts.isArrayLiteralExpression(start) ||
        (ts.isObjectLiteralExpression(start) && !start.properties.some((each) => each.name)))
    );
  };
  return !isData && !ts.findAncestor(target, (node) => ts.isFunctionLike(node) && hasNode(node, makesRoot));
}

function addWrites(file: ts.SourceFile, named: Add<"write">, bulk: Add<"bulk-write">): void {
  for (const kind of [SyntaxKind.PropertyAccessExpression, SyntaxKind.ElementAccessExpression] as const) {
    for (const node of nodesOfKind<MemberAccess>(file, kind)) {
      const writer = writerOf(node);
      if (!writer) continue;
      const value = isAssignment(writer) && writer.left === withWrappers(node) ? writer.right : undefined;
      named(memberName(node), { node, object: node.expression, value });
      if (memberName(node) === undefined && value && mayStoreFunction(node, value))
        bulk(COMPUTED, { node, object: node.expression, value });
    }
  }
  for (const node of callsIn(file)) {
    const definition = definitionIn(node);
    if (definition)
      (definition.name === undefined ? bulk : named)(definition.name ?? definition.word, {
        node,
        object: definition.object,
      });
    const word = lastNameOf(node.expression) ?? "";
    const [object, ...sources] = node.arguments;
    if (!COPIES.has(word) || !object || ts.isObjectLiteralExpression(unwrap(object))) continue;
    const members = sources
      .map(unwrap)
      .flatMap((each): readonly ts.Node[] => (ts.isObjectLiteralExpression(each) ? each.properties : [each]));
    const isSpelled = (member: ts.Node): boolean =>
      ts.isObjectLiteralElement(member) && declaredName(member) !== undefined;
    for (const member of members.filter(isSpelled))
      named(declaredName(member), { node, object, value: word === "assign" ? member : undefined });
    if (!members.every(isSpelled)) bulk(word, { node, object, sources });
  }
}

/** Three kinds of entry come from one search. */
const writesIn = weaklyMemoised((file: ts.SourceFile) => {
  const [named, bulk]: [Parameters<Add<"write">>[], Parameters<Add<"write">>[]] = [[], []];
  addWrites(
    file,
    (...entry) => named.push(entry),
    (...entry) => bulk.push(entry),
  );
  return { named, bulk };
});

function addImports(file: ts.SourceFile, add: Add<"import">): void {
  for (const node of leavesOf(file).strings) {
    const { parent } = node;
    const isSpecifier =
      ts.isImportDeclaration(parent) ||
      ts.isExportDeclaration(parent) ||
      ts.isExternalModuleReference(parent) ||
      ts.isImportTypeNode(parent.parent) ||
      (ts.isCallExpression(parent) &&
        (parent.expression.kind === SyntaxKind.ImportKeyword || lastNameOf(parent.expression) === "require"));
    if (isSpecifier) add(packageNamedBy(node.text), node);
  }
}

function addDefaultImports(file: ts.SourceFile, add: Add<"default-import">): void {
  for (const statement of file.statements) {
    const specifier =
      (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) && statement.moduleSpecifier;
    if (!specifier || !ts.isStringLiteral(specifier)) continue;
    walk(statement, (node) => {
      const isRenamed = ts.isImportOrExportSpecifier(node) && (node.propertyName ?? node.name).text === "default";
      const name = ts.isImportClause(node) || isRenamed ? (node as ts.NamedDeclaration).name : undefined;
      if (name && ts.isIdentifier(name)) add(moduleStem(specifier.text), name);
    });
  }
}

const BUILDERS: { [Kind in Exclude<EntryKind, Role>]: (file: ts.SourceFile, add: Add<Kind>) => void } = {
  name: (file, add) => leavesOf(file).names.forEach((name) => add(name.text, name)),
  write: (file, add) => writesIn(file).named.forEach(([name, write]) => add(name, write)),
  "bulk-write": (file, add) => writesIn(file).bulk.forEach(([name, write]) => add(name, write)),
  accessor(file, add) {
    for (const kind of [SyntaxKind.GetAccessor, SyntaxKind.SetAccessor] as const)
      for (const accessor of nodesOfKind<ts.AccessorDeclaration>(file, kind)) add(declaredName(accessor), accessor);
    const isAccessor = (member: ts.Node): boolean => ["get", "set"].includes(declaredName(member) ?? "");
    const mayBeAccessor = (descriptor: ts.Node | undefined): boolean =>
      descriptor !== undefined && (!ts.isObjectLiteralExpression(descriptor) || descriptor.properties.some(isAccessor));
    for (const call of callsIn(file)) {
      const [callee, [, map, descriptor]] = [lastNameOf(call.expression), call.arguments];
      if (callee === "defineProperty" && mayBeAccessor(descriptor)) add(definitionIn(call)?.name ?? callee, call);
      if (callee !== "defineProperties" || !map) continue;
      for (const member of ts.isObjectLiteralExpression(map) ? map.properties : [map])
        if (!ts.isPropertyAssignment(member) || mayBeAccessor(member.initializer))
          add((member !== map && declaredName(member)) || callee, call);
    }
  },
  "class-member"(file, add) {
    for (const member of classesIn(file).flatMap(({ members }) => members)) {
      add(declaredName(member), member);
      for (const parameter of ts.isConstructorDeclaration(member) ? member.parameters : [])
        if (ts.isParameterPropertyDeclaration(parameter, member)) add(declaredName(parameter), parameter);
    }
  },
  subclass(file, add) {
    for (const each of classesIn(file))
      for (const base of each.heritageClauses?.flatMap(({ types }) => types) ?? [])
        add(lastNameOf(base.expression), each);
  },
  assignment(file, add) {
    for (const [name, write] of writesIn(file).named)
      if (ts.isPropertyAccessExpression(write.node) && write.value) add(name, write);
  },
  deletion(file, add) {
    for (const { expression } of nodesOfKind<ts.DeleteExpression>(file, SyntaxKind.DeleteExpression)) {
      const access = unwrap(expression);
      if (isMemberAccess(access)) add(memberName(access), access);
    }
  },
  module: (file, add) => addImports(file, (_, specifier) => add(moduleStem(specifier.text), specifier)),
  "type-argument"(file, add) {
    for (const { parent: type, text } of leavesOf(file).names) {
      const siblings = ts.isTypeReferenceNode(type) && (type.parent as Partial<ts.NodeWithTypeArguments>).typeArguments;
      if (siblings && siblings.includes(type)) add(text, type);
    }
  },
  import: addImports,
  "default-import": addDefaultImports,
  new(file, add) {
    for (const node of nodesOfKind<ts.NewExpression>(file, SyntaxKind.NewExpression))
      add(lastNameOf(node.expression), node);
  },
};

const NO_ENTRIES: readonly unknown[] = [];

const indexOf = weaklyMemoised((file: ts.SourceFile) =>
  memoised((kind: Exclude<EntryKind, Role>): ReadonlyMap<string, readonly unknown[]> => {
    const entries = new Map<string, unknown[]>();
    BUILDERS[kind](file, (name: string | undefined, entry: unknown) => {
      if (name !== undefined && !entries.get(name)?.push(entry)) entries.set(name, [entry]);
    });
    return entries;
  }),
);

export function entriesIn<Kind extends EntryKind>(
  file: ts.SourceFile,
  kind: Kind,
  name: string,
): readonly Entries[Kind][] {
  // A declaration file holds no code, and its nodes do not know their parents until it is bound.
  if (file.isDeclarationFile) return [];
  if (isRole(kind)) return entriesIn(file, "name", name).filter(ROLES[kind]) as Entries[Kind][];
  return (indexOf(file)(kind as Exclude<Kind, Role>).get(name) ?? NO_ENTRIES) as Entries[Kind][];
}
