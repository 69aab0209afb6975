// Entities that are declared as classes with decorators.
import { type Analysis, constantValue, typeOf, unwrap } from "../../../analysis/index.js";
import { groupBy } from "../../../collections.js";
import { ts } from "../../../compiler/ts.js";
import type { Table } from "../schema.js";
import { declarerOf } from "./callee.js";
import { constantString, isTrue, keyOf, objectLiteral, option } from "./literals.js";
import { instanceTypeOf, typeArgumentsOf } from "./types.js";

export interface Decoration {
  /** Its name in the library; empty for a decorator of the project's own. */
  readonly name: string;
  readonly args: readonly ts.Expression[];
}

export function decorationsOf(analysis: Analysis, node: ts.Node): Decoration[] {
  const decorators = (ts.canHaveDecorators(node) && ts.getDecorators(node)) || [];
  return decorators.map((decorator) => {
    const expression = unwrap(decorator.expression);
    const isCall = ts.isCallExpression(expression);
    const name = declarerOf(analysis, isCall ? expression.expression : expression)?.name ?? "";
    return { name, args: isCall ? expression.arguments.map((argument) => constantValue(analysis, argument)) : [] };
  });
}

/** An option of any of the decorators. */
export function decoratorOption(decorations: readonly Decoration[], name: string): ts.Expression | undefined {
  const options = decorations.flatMap(({ args }) => args.filter(objectLiteral));
  return options.map((object) => option(object, name)).find((value) => value !== undefined);
}

export function hasDecoration(decorations: readonly Decoration[], pattern: RegExp): boolean {
  return decorations.some(({ name }) => pattern.test(name));
}

/** The class of an instance and the classes that it extends, as far as the project's source declares them. */
export function lineageOf(analysis: Analysis, type: ts.Type): ts.ClassLikeDeclaration[] {
  if (type.isIntersection()) return type.types.flatMap((member) => lineageOf(analysis, member));
  const declaration = type.getSymbol()?.declarations?.find(ts.isClassLike);
  if (!declaration || declaration.getSourceFile().isDeclarationFile) return [];
  const declared = analysis.checker.typeDeclaredBy(type.symbol);
  return [declaration, ...(declared.getBaseTypes() ?? []).flatMap((base) => lineageOf(analysis, base))];
}

export interface Member {
  readonly name: string;
  readonly type: ts.Type;
  readonly decorations: readonly Decoration[];
}

/** The decorated properties and methods of an instance, inherited ones included. */
export function decoratedMembers(analysis: Analysis, type: ts.Type): Member[] {
  const declared = lineageOf(analysis, type).flatMap((declaration) => [...declaration.members]);
  const byName = groupBy(declared, (member) => keyOf(member.name));
  return type.getProperties().flatMap((property) => {
    const declarations = byName.get(property.name) ?? [];
    const decorations = declarations.flatMap((declaration) => decorationsOf(analysis, declaration));
    if (decorations.length === 0) return [];
    return [{ name: property.name, type: analysis.checker.typeOfSymbol(property), decorations }];
  });
}

/** As TypeORM and MikroORM mark it. */
export function primaryKeyOf(members: readonly Member[]): string[] {
  const isPrimary = ({ decorations }: Member): boolean =>
    hasDecoration(decorations, /^Primary/) || isTrue(decoratorOption(decorations, "primary"));
  return members.filter(isPrimary).map(({ name }) => name);
}

/** The table of the nearest class that has `@Entity`. A base class, or an interface, stands for any table. */
export function entityIdentity(
  analysis: Analysis,
  type: ts.Type,
  nameOption: string,
): Pick<Table, "name" | "declaration" | "labels"> {
  const own = type.isClassOrInterface() ? [type.symbol.name.replace(/(.)Entity$/, "$1")] : [];
  for (const declaration of lineageOf(analysis, type)) {
    const entity = decorationsOf(analysis, declaration).find(({ name }) => /^(View)?Entity$/.test(name));
    if (!entity) continue;
    const name = constantString(analysis, decoratorOption([entity], nameOption) ?? entity.args[0]);
    return { name, declaration, labels: [...own, ...[name, declaration.name?.text].flatMap((label) => label ?? [])] };
  }
  return { labels: own };
}

/** The entity that a class or an `EntitySchema` describes. */
export function namedEntityType(analysis: Analysis, argument: ts.Expression): ts.Type | undefined {
  const type = typeOf(analysis, argument);
  if (/^(EntitySchema|ObjectType)$/.test(type.getSymbol()?.name ?? "")) return typeArgumentsOf(analysis, type)[0];
  return instanceTypeOf(analysis, argument);
}
