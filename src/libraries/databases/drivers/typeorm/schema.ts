// What the source of a TypeORM entity says about its table, and which entity a call is about.
import { type Analysis, cached, constantValue, hasModifier, typeOf } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Client } from "../../query.js";
import { type Column, domainOf, type Relation, type Storage, storageOf, type Table } from "../../schema.js";
import type { Callee } from "../../shared/callee.js";
import {
  decoratedMembers,
  type Decoration,
  decorationsOf,
  decoratorOption,
  entityIdentity,
  hasDecoration,
  lineageOf,
  type Member,
  namedEntityType,
  primaryKeyOf,
} from "../../shared/classes.js";
import { type Connecting, connectionsOf, engineNamed, projectEngine } from "../../shared/engines.js";
import {
  constantString,
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  keyOf,
  objectLiteral,
  option,
  optionsNamed,
  returnedBy,
  stringOf,
  stringsOf,
  wordsIn,
} from "../../shared/literals.js";
import { mentionsOf } from "../../shared/project.js";
import { instanceTypeOf, itemType, propertyType, typedColumn } from "../../shared/types.js";

export interface Entity extends Table {
  readonly type: ts.Type;
  readonly lineage: readonly ts.ClassLikeDeclaration[];
  readonly members: readonly Member[];
  /** It is a view, or has a column that is computed by a query. */
  readonly derived: boolean;
  /** It has an order of its own, for queries that give none. */
  readonly hasOrder: boolean;
  relations(): readonly (Relation & { readonly target: Entity })[];
}

const RELATION = /^(One|Many)To(One|Many)$|^Tree(Parent|Children)$/;

function isUniqueIndex(decoration: Decoration): boolean {
  if (decoration.name === "Unique") return true;
  // A partial index leaves other rows free to repeat.
  const [unique, where] = ["unique", "where"].map((name) => decoratorOption([decoration], name));
  return /^(Index|Column)$/.test(decoration.name) && isTrue(unique) && !where;
}

function uniqueColumns(members: readonly Member[], onClass: readonly Decoration[]): string[][] {
  const single = members.filter(({ decorations }) => decorations.some(isUniqueIndex)).map(({ name }) => [name]);
  const lists = onClass.filter(isUniqueIndex).flatMap(({ args }) => args.filter(ts.isArrayLiteralExpression));
  return [...single, ...lists.map((list) => stringsOf([list]) ?? []).filter((names) => names.length > 0)];
}

export const entityOf = cached((analysis: Analysis, type: ts.Type): Entity => {
  const lineage = lineageOf(analysis, type);
  const members = decoratedMembers(analysis, type);
  const onClass = lineage.flatMap((declaration) => decorationsOf(analysis, declaration));
  const primaryKey = primaryKeyOf(members);
  const having = (pattern: RegExp): Member[] =>
    members.filter(({ decorations }) => hasDecoration(decorations, pattern));
  return {
    library: "typeorm",
    ...entityIdentity(analysis, type, "name"),
    type,
    lineage,
    members,
    primaryKey,
    uniqueKeys: primaryKey.length > 0 ? [primaryKey, ...uniqueColumns(members, onClass)] : undefined,
    width: members.length,
    timestamp: having(/^CreateDateColumn$/)[0]?.name,
    derived: hasDecoration(onClass, /^ViewEntity$/) || having(/^(VirtualColumn|RelationId)$/).length > 0,
    hasOrder: decoratorOption(onClass, "orderBy") !== undefined,
    relations: () =>
      having(RELATION).map(({ name, type: held, decorations }) => ({
        name,
        target: entityOf(analysis, itemType(analysis, analysis.checker.awaitedType(held) ?? held)),
        many: hasDecoration(decorations, /Many$|Children$/),
        eager: isTrue(decoratorOption(decorations, "eager")),
      })),
  };
});

export function decorationsOn(entity: Entity, property: string): readonly Decoration[] {
  return entity.members.find(({ name }) => name === property)?.decorations ?? [];
}

export function isRelation(entity: Entity, property: string): boolean {
  return hasDecoration(decorationsOn(entity, property), RELATION);
}

export function ownsRelation(entity: Entity, relation: string): boolean {
  return hasDecoration(decorationsOn(entity, relation), /^ManyToOne$|^JoinColumn$/);
}

/** What a column's own decorator says. Options that cannot be read may give any type. */
function declaredStorage(analysis: Analysis, decorations: readonly Decoration[], holds: Column["holds"]): Storage {
  const column = decorations.find(({ name }) => /Column$|^RelationId$/.test(name));
  const [first] = column?.args ?? [];
  const given = decoratorOption(decorations, "type") ?? (objectLiteral(first) || returnedBy(first) ? undefined : first);
  if (!column || column.args.some((it) => it !== given && !isFullyNamed(it) && !returnedBy(it) && !stringOf(it)))
    return "unknown";
  if (decoratorOption(decorations, "collation") || decorations.some(({ args }) => stringOf(args[0]) === "uuid"))
    return "inexact";
  if (given) return storageOf(constantString(analysis, given));
  return holds === "string" && !decoratorOption(decorations, "generated") ? "text" : "asDeclared";
}

/** TypeORM gives a join column the type of the column that it refers to, whatever its own decorator says. */
function referencedBy(entity: Entity, property: string): [Entity, string] | undefined {
  const plain = (name: string): string => name.replaceAll("_", "").toLowerCase();
  const stored = (name: string, setting: string): string | undefined =>
    stringOf(decoratorOption(decorationsOn(entity, name), setting));
  for (const { name, target } of entity.relations().filter((it) => ownsRelation(entity, it.name))) {
    const referenced = stored(name, "referencedColumnName") ?? target.primaryKey[0] ?? "id";
    if (plain(stored(name, "name") ?? name + referenced) === plain(stored(property, "name") ?? property))
      return [target, referenced];
  }
  return undefined;
}

export function entityColumn(analysis: Analysis, entity: Entity, name: string, seen: readonly Entity[] = []): Column {
  const decorations = decorationsOn(entity, name);
  const typed = typedColumn(analysis, name, propertyType(analysis, entity.type, name));
  const [target, referenced = ""] = (seen.includes(entity) ? undefined : referencedBy(entity, name)) ?? [];
  const given = constantString(
    analysis,
    decoratorOption(decorations, "type") ?? decorations.find((it) => it.name.endsWith("Column"))?.args[0],
  );
  const { storage, domain } = target
    ? entityColumn(analysis, target, referenced, [...seen, entity])
    : {
        storage: declaredStorage(analysis, decorations, typed.holds),
        domain: domainOf(given) ?? entity.type.getProperty(name)?.valueDeclaration,
      };
  const column = { ...typed, domain };
  if (decoratorOption(decorations, "transformer")) return { ...column, storage, hiddenBy: "accessor" };
  return { ...column, storage, hiddenBy: isFalse(decoratorOption(decorations, "select")) ? "unselected" : undefined };
}

const DATA_SOURCES: Connecting = {
  files: /\bDataSource\s*[(</]|\bforRoot/,
  makers: ["DataSource", "TypeOrmModule"],
  engineIn: (_, [options]) => engineNamed(stringOf(option(options, "type"))),
};

export function entityClient(analysis: Analysis, { members }: Entity): Partial<Client> {
  const isDocument = members.some(({ decorations }) => hasDecoration(decorations, /^ObjectIdColumn$/));
  return { engine: isDocument ? "mongodb" : projectEngine(analysis, DATA_SOURCES) };
}

function subscribes(member: ts.Node, { lineage }: Entity, at: ts.Node): boolean {
  const holder = member.parent;
  // A method with a decorator is some entity's own listener.
  if (
    !(ts.isMethodDeclaration(member) || ts.isPropertyDeclaration(member)
      ? !ts.getDecorators(member)
      : ts.isPropertyAssignment(member))
  )
    return false;
  const file = member.getSourceFile();
  const isExported = ts.findAncestor(
    member,
    (node) => node.parent === file && hasModifier(node, ts.SyntaxKind.ExportKeyword),
  );
  const isDeclared =
    (isExported && !ts.findAncestor(holder, ts.isFunctionLike)) || (ts.isClassLike(holder) && ts.getDecorators(holder));
  if (!isDeclared && file !== at.getSourceFile() && !wordsIn([file]).has("DataSource")) return false;
  const siblings = ts.isClassLike(holder) ? holder.members : (holder as ts.ObjectLiteralExpression).properties;
  const listenTo = [...siblings].find(({ name }) => keyOf(name) === "listenTo");
  return !listenTo || lineage.length === 0 || lineage.some(({ name }) => name && wordsIn([listenTo]).has(name.text));
}

/** The entity's listeners and its subscribers' methods for such an event. `events` matches `afterLoad`. */
export function listenersOf(analysis: Analysis, entity: Entity, events: RegExp, at: ts.Node): ts.Node[] {
  const listens = ({ name }: Decoration): boolean => events.test(name.charAt(0).toLowerCase() + name.slice(1));
  const members = entity.lineage.flatMap((declaration) => [...declaration.members]);
  return [
    ...members.filter((member) => decorationsOf(analysis, member).some(listens)),
    ...mentionsOf(analysis, events).flatMap(({ parent }) => (subscribes(parent, entity, at) ? parent : [])),
  ];
}

/** Subscribers that a data source takes from a path or a package are not among the project's own. */
export function unseenSubscribers(analysis: Analysis, subject: string): string[] {
  const isOwn = (subscriber: ts.Expression): boolean => lineageOf(analysis, typeOf(analysis, subscriber)).length > 0;
  const lists = connectionsOf(analysis, DATA_SOURCES).flatMap(([options]) => optionsNamed(options, "subscribers"));
  const areSeen = lists.every((list) => elementsOf(constantValue(analysis, list))?.every(isOwn));
  return areSeen ? [] : [`no subscriber from outside the project's source listens to ${subject}`];
}

/** Evens out TypeORM's three styles: `repository.find(…)`, `manager.find(User, …)` and `User.find(…)`. */
export interface EntityCall extends Callee {
  readonly entity: Entity;
  /** The arguments after the one that names the entity to a manager. */
  readonly rest: readonly ts.Expression[];
  /** The receiver is an active record: `user.save()`. */
  readonly onInstance: boolean;
}

export function entityCallOf(analysis: Analysis, callee: Callee): EntityCall {
  const { checker } = analysis;
  const { owner, receiver = callee.call.expression, args } = callee;
  const about = (type: ts.Type | undefined, more?: Partial<EntityCall>): EntityCall => {
    return {
      ...callee,
      entity: entityOf(analysis, type ?? checker.intrinsicType("any")),
      rest: args,
      onInstance: false,
      ...more,
    };
  };
  if (owner === "BaseEntity") {
    const instance = instanceTypeOf(analysis, receiver);
    return instance ? about(instance) : about(checker.apparentType(typeOf(analysis, receiver)), { onInstance: true });
  }
  const [first, ...rest] = args;
  if (owner !== "EntityManager" || !first) {
    const [entity] =
      propertyType(analysis, checker.typeBelievingCasts(receiver), "getId")?.getCallSignatures()[0]?.parameters ?? [];
    return about(entity && checker.typeOfSymbol(entity));
  }
  const named = namedEntityType(analysis, first);
  const firstType = typeOf(analysis, first);
  const takesEntity =
    /^(save|remove|softRemove|recover)$/.test(callee.name) && !(firstType.flags & ts.TypeFlags.StringLike);
  return !named && takesEntity ? about(itemType(analysis, firstType)) : about(named, { rest });
}
