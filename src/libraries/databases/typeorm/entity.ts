// What the source of a TypeORM entity says about its table.
import { type Analysis, cached, cachedPerProject, hasModifier, nodesOfKind } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column } from "../model.js";
import {
  decoratedMembers,
  type Decoration,
  decorationsOf,
  decoratorOption,
  hasDecoration,
  lineageOf,
  type Member,
  primaryKeyOf,
} from "../shared/classes.js";
import { itemType, propertyType, typedColumn, withSqlType } from "../shared/columns.js";
import { constantString, isFalse, isTrue, option, stringOf, stringsOf, wordsIn } from "../shared/literals.js";
import { filesMatching, mentionsOf } from "../shared/project.js";
import { type Related, type Relation, tableName } from "../shared/tables.js";

export interface Entity extends Related {
  readonly type: ts.Type;
  readonly noun?: string;
  readonly lineage: readonly ts.ClassLikeDeclaration[];
  readonly members: readonly Member[];
  readonly primaryKey: readonly string[];
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** It is a view, or has a column that is computed by a query. */
  readonly derived: boolean;
  /** It has an order of its own, for queries that give none. */
  readonly hasOrder: boolean;
}

export const RELATION = /^(One|Many)To(One|Many)$|^Tree(Parent|Children)$/;

function isUniqueIndex(decoration: Decoration): boolean {
  if (decoration.name === "Unique") return true;
  // A partial index leaves other rows free to repeat.
  const [unique, where] = ["unique", "where"].map((name) => decoratorOption([decoration], name));
  return /^(Index|Column)$/.test(decoration.name) && isTrue(unique) && !where;
}

function uniqueKeysOf(members: readonly Member[], onClass: readonly Decoration[]): string[][] {
  const single = members.filter(({ decorations }) => decorations.some(isUniqueIndex)).map(({ name }) => [name]);
  const lists = onClass.filter(isUniqueIndex).flatMap(({ args }) => args.filter(ts.isArrayLiteralExpression));
  return [...single, ...lists.map((list) => stringsOf([list]) ?? []).filter((names) => names.length > 0)];
}

function relationOf(analysis: Analysis, { name, type, decorations }: Member): Relation {
  const target = itemType(analysis, analysis.checker.awaitedType(type) ?? type);
  return { name, eager: isTrue(decoratorOption(decorations, "eager")), target: entityOf(analysis, target) };
}

/** The children of single-table inheritance are rows of the class that has `@Entity`. */
function storedTable(analysis: Analysis, lineage: readonly ts.ClassLikeDeclaration[]): string | undefined {
  for (const declaration of lineage) {
    const entity = decorationsOf(analysis, declaration).find(({ name }) => /^(View)?Entity$/.test(name));
    if (!entity) continue;
    return constantString(analysis, decoratorOption([entity], "name") ?? entity.args[0]) ?? declaration.name?.text;
  }
  return undefined;
}

export const entityOf = cached((analysis: Analysis, type: ts.Type): Entity => {
  const lineage = lineageOf(analysis, type);
  const members = decoratedMembers(analysis, type);
  const onClass = lineage.flatMap((declaration) => decorationsOf(analysis, declaration));
  const primaryKey = primaryKeyOf(members);
  const stored = storedTable(analysis, lineage);
  const name = type.isClassOrInterface() ? type.symbol.name : undefined;
  // A base class, or an interface that several entities share, stands for any of their tables.
  const table = stored && tableName(stored);
  return {
    type,
    table,
    noun: name && tableName(name.replace(/(.)Entity$/, "$1")),
    lineage,
    members,
    primaryKey,
    uniqueKeys: primaryKey.length > 0 ? [primaryKey, ...uniqueKeysOf(members, onClass)] : undefined,
    derived: [...onClass, ...members.flatMap(({ decorations }) => decorations)].some(({ name }) =>
      /^(ViewEntity|VirtualColumn|RelationId)$/.test(name),
    ),
    hasOrder: decoratorOption(onClass, "orderBy") !== undefined,
    relations: () =>
      members.filter(({ decorations }) => hasDecoration(decorations, RELATION)).map((m) => relationOf(analysis, m)),
  };
});

export function decorationsOn(entity: Entity, property: string): readonly Decoration[] {
  return entity.members.find(({ name }) => name === property)?.decorations ?? [];
}

export function isRelation(entity: Entity, property: string): boolean {
  return hasDecoration(decorationsOn(entity, property), RELATION);
}

const CONNECTING = /new DataSource\(|TypeOrmModule\.forRoot/;

/** The driver of the program's data sources, if they all name the same one. */
const driverOf = cachedPerProject((analysis): string | undefined => {
  const drivers = filesMatching(analysis, CONNECTING).flatMap((file) => {
    const made = nodesOfKind<ts.NewExpression>(file, ts.SyntaxKind.NewExpression);
    const sources = made.filter(({ expression }) => expression.getText() === "DataSource");
    return sources.length > 0 ? sources.map((source) => stringOf(option(source.arguments?.[0], "type"))) : [undefined];
  });
  return new Set(drivers).size === 1 ? drivers[0] : undefined;
});

function acceptsAnyKey(analysis: Analysis, column: Column): boolean {
  const driver = driverOf(analysis) ?? "";
  if (/sqlite|sqljs/.test(driver)) return column.holds === "number" || column.holds === "string";
  return /mysql|mariadb/.test(driver) && column.holds === "number";
}

export function columnOf(analysis: Analysis, entity: Entity, name: string): Column {
  const decorations = decorationsOn(entity, name);
  const typed = typedColumn(analysis, name, propertyType(analysis, entity.type, name));
  // Where the column's SQL type is out of sight, a declared number may come back as text.
  if (!hasDecoration(decorations, /Column$|^RelationId$/)) return { ...typed, loose: true };
  const [first] = decorations.find((decoration) => /Column$/.test(decoration.name))?.args ?? [];
  const column = withSqlType(typed, constantString(analysis, decoratorOption(decorations, "type") ?? first) ?? "");
  return { ...column, mayReject: !acceptsAnyKey(analysis, column) };
}

/** A sentence on why a row does not show the value that this column was searched by. */
export function hiddenKey(entity: Entity, name: string): string | undefined {
  const decorations = decorationsOn(entity, name);
  if (decoratorOption(decorations, "transformer"))
    return `\`${name}\` has a transformer, so rows may not hold the key as it was sent.`;
  if (isFalse(decoratorOption(decorations, "select")))
    return `\`${name}\` is not selected by default, so rows do not hold their key.`;
  return undefined;
}

/** Whether TypeORM may take a row that has only these columns for no row at all, as it does when all are NULL. */
export function mayAllBeNull(entity: Entity, names: readonly string[]): boolean {
  return names.every((name) => isTrue(decoratorOption(decorationsOn(entity, name), "nullable")));
}

/** A statement that leaves an entity as if this column had not been selected, where the class shows how. */
export function unselect(analysis: Analysis, entity: Entity, name: string): ((row: string) => string) | undefined {
  const members = entity.lineage.flatMap((declaration) => [...declaration.members]);
  const [field, ...others] = members.filter((member) => member.name?.getText() === name);
  if (!field || !ts.isPropertyDeclaration(field) || field.initializer || others.length > 0) return undefined;
  if (members.some(ts.isConstructorDeclaration)) return undefined;
  const { target = ts.ScriptTarget.ES5, useDefineForClassFields = target >= ts.ScriptTarget.ES2022 } = analysis.options;
  const isDefined = useDefineForClassFields && !hasModifier(field, ts.SyntaxKind.DeclareKeyword);
  const key = JSON.stringify(name);
  return (row) =>
    isDefined ? `Object.assign(${row}, { ${name}: undefined })` : `Reflect.deleteProperty(${row}, ${key})`;
}

/** The first listener of the entity, or subscriber to it, for such an event. `events` matches `afterLoad`. */
export function hookOf(analysis: Analysis, entity: Entity, events: RegExp, at: ts.Node): string | undefined {
  const listens = ({ name }: Decoration): boolean => events.test(name.charAt(0).toLowerCase() + name.slice(1));
  const listener = entity.members.find(({ decorations }) => decorations.some(listens));
  return listener?.name ?? mentionsOf(analysis, events).find(({ parent }) => subscribes(parent, entity, at))?.text;
}

const AFTER_LOAD = /afterLoad/;

/** In a batch, the hook runs earlier, and once for a row that several items ask for. */
export function loadAssumptions(analysis: Analysis, entity: Entity, at: ts.Node): string[] {
  const hook = hookOf(analysis, entity, AFTER_LOAD, at);
  return hook ? [`the hook \`${hook}\` only fills in the row that was loaded`] : [];
}

function subscribes(member: ts.Node, { lineage }: Entity, at: ts.Node): boolean {
  const holder = member.parent;
  // A method with a decorator is some entity's own listener.
  if (!(ts.isMethodDeclaration(member) ? !ts.getDecorators(member) : ts.isPropertyAssignment(member))) return false;
  const file = member.getSourceFile();
  const isExported = ts.findAncestor(
    member,
    (node) => node.parent === file && hasModifier(node, ts.SyntaxKind.ExportKeyword),
  );
  const isDeclared = isExported && !ts.findAncestor(holder, ts.isFunctionLike);
  if (!isDeclared && file !== at.getSourceFile() && !CONNECTING.test(file.text)) return false;
  const siblings = ts.isClassLike(holder) ? holder.members : (holder as ts.ObjectLiteralExpression).properties;
  const listenTo = [...siblings].find(({ name }) => name?.getText() === "listenTo");
  return !listenTo || lineage.length === 0 || lineage.some(({ name }) => name && wordsIn([listenTo]).has(name.text));
}
