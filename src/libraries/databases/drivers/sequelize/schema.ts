// What the source says about a Sequelize model: `init`, `define`, or sequelize-typescript's decorators.
import { type Analysis, cached, constantValue, methodCall, nodesOfKind, unwrap } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { nameOf } from "../../../../edit/index.js";
import type { Selection } from "../../query.js";
import { type Column, domainOf, type Storage, storageOf, type Table, tableFrom } from "../../schema.js";
import { libraryCall, symbolOf } from "../../shared/callee.js";
import {
  decoratedMembers,
  decorationsOf,
  decoratorOption,
  hasDecoration,
  lineageOf,
  type Member,
} from "../../shared/classes.js";
import { soleOption } from "../../shared/filters.js";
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
  propertiesOf,
  type Property,
  returnedBy,
  stringOf,
  stringsOf,
  wordsIn,
} from "../../shared/literals.js";
import { ALL_COLUMNS, columnField } from "../../shared/operations.js";
import { callNamedBy } from "../../shared/project.js";
import { instanceTypeOf, propertyType, typedColumn } from "../../shared/types.js";
import { isSelf, mentionsAbout } from "./hooks.js";

const COLUMN = /^(Column|Attribute)$/;

interface Attribute {
  readonly name: string;
  readonly primary: boolean;
  /** The name of its unique constraint, which other attributes may share. */
  readonly constraint?: string;
  readonly storage: Storage;
  readonly domain?: string;
  /** A getter stands between the column and the instance's property. */
  readonly computed: boolean;
}

export interface SequelizeModel extends Table {
  /** What the project calls the model and its base classes. */
  readonly names: readonly string[];
  readonly type?: ts.Type;
  readonly attributes: readonly Attribute[];
  /** The definitions of the scopes that apply to the call. */
  readonly scopes: readonly ts.Node[];
  /** The receiver is a row, not the model. */
  readonly onInstance: boolean;
}

function constraintName(name: string, unique: ts.Expression | undefined): string | undefined {
  if (isTrue(unique)) return `.${name}`;
  return stringOf(unique) ?? stringOf(option(unique, "name")) ?? (objectLiteral(unique) && `.${name}`);
}

/** `DataTypes.INTEGER.UNSIGNED`, or options with such a `type`. Without one, the declared type decides. */
function storedAs(analysis: Analysis, definition: ts.Expression | undefined): Pick<Attribute, "storage" | "domain"> {
  const given = definition && constantValue(analysis, definition);
  const type = objectLiteral(given) ? option(given, "type") : given;
  if (!type) return { storage: !given || isFullyNamed(given) ? "asDeclared" : "unknown" };
  const words = [...wordsIn([constantValue(analysis, type)])];
  return {
    storage: storageOf(words.join(" ")),
    domain: domainOf(words.filter((word) => !/^(DataTypes?|Sequelize)$/.test(word)).join(" ")),
  };
}

function listedAttribute(analysis: Analysis, { name, value }: Property): Attribute {
  return {
    name,
    primary: isTrue(option(value, "primaryKey")),
    constraint: constraintName(name, option(value, "unique")),
    ...storedAs(analysis, value),
    computed: objectLiteral(value)?.properties.some((property) => keyOf(property.name) === "get") ?? false,
  };
}

function decoratedAttribute(analysis: Analysis, type: ts.Type, { name, decorations }: Member): Attribute {
  const unique = decorations.find((decoration) => decoration.name === "Unique");
  const [column] = decorations.find((decoration) => COLUMN.test(decoration.name))?.args ?? [];
  return {
    name,
    primary: hasDecoration(decorations, /^PrimaryKey$/) || isTrue(decoratorOption(decorations, "primaryKey")),
    constraint: constraintName(name, unique ? unique.args[0] : option(column, "unique")) ?? (unique && `.${name}`),
    ...storedAs(analysis, column),
    computed: ((type.getProperty(name)?.flags ?? 0) & ts.SymbolFlags.GetAccessor) !== 0,
  };
}

/** The attributes and options given to `User.init(…)` in the class's file, or to `sequelize.define(…)`. */
function definitionOf(
  analysis: Analysis,
  model: ts.Expression,
  declaration?: ts.ClassLikeDeclaration,
): readonly ts.Expression[] {
  const defined = libraryCall(analysis, constantValue(analysis, model), "sequelize");
  if (defined?.name === "define") return defined.args.slice(1);
  if (!declaration) return [];
  const init = nodesOfKind<ts.CallExpression>(declaration.getSourceFile(), ts.SyntaxKind.CallExpression).find(
    (call) => {
      const method = methodCall(call);
      if (method?.name !== "init") return false;
      if (isSelf(method.receiver)) return ts.findAncestor(call, ts.isClassLike) === declaration;
      return symbolOf(analysis, method.receiver)?.declarations?.includes(declaration);
    },
  );
  return init?.arguments.map((argument) => constantValue(analysis, argument)) ?? [];
}

function uniqueColumns(attributes: readonly Attribute[], options: ts.Expression | undefined): string[][] {
  const constraints = new Set(attributes.flatMap(({ constraint }) => constraint ?? []));
  const shared = [...constraints].map((name) =>
    attributes.filter(({ constraint }) => constraint === name).map((it) => it.name),
  );
  // A partial index leaves other rows free to repeat.
  const indexes = elementsOf(option(options, "indexes"))?.filter(
    (it) => isTrue(option(it, "unique")) && !option(it, "where"),
  );
  const lists = indexes?.map((index) => stringsOf(elementsOf(option(index, "fields")) ?? []) ?? []) ?? [];
  return [...shared, ...lists.filter((names) => names.length > 0)];
}

export const SCOPING = /^(scope|unscoped|schema|with(Scope|outScope|Schema))$/;
const ADD_SCOPE = /addScope/;

interface Scoping {
  readonly model: ts.Expression;
  readonly scoped: readonly ts.Expression[];
  readonly keepsDefault: boolean;
}

/** `User.scope("active")` is the model `User` with that scope in place of its default one. */
function withoutScopes(analysis: Analysis, receiver: ts.Expression): Scoping {
  const call = libraryCall(analysis, constantValue(analysis, receiver), "sequelize");
  if (!call?.receiver || !SCOPING.test(call.name)) return { model: unwrap(receiver), scoped: [], keepsDefault: true };
  const { model, scoped, keepsDefault } = withoutScopes(analysis, call.receiver);
  const asksForDefault = stringsOf(call.args)?.includes("defaultScope") ?? true;
  return {
    model,
    scoped: [...scoped, ...call.args],
    keepsDefault: /schema/i.test(call.name) ? keepsDefault : asksForDefault,
  };
}

function scopesOf(
  analysis: Analysis,
  names: readonly string[],
  declared: readonly ts.Expression[],
  { scoped }: Scoping,
): ts.Expression[] {
  const wanted = new Set(["defaultScope", ...wordsIn(scoped)]);
  const isKnown = scoped.every(
    (scope) => constantString(analysis, scope) ?? (objectLiteral(scope) || elementsOf(scope)),
  );
  const added = mentionsAbout(analysis, names, ADD_SCOPE).flatMap((name) => callNamedBy(name) ?? []);
  const listed = declared.flatMap(propertiesOf).filter(({ name }) => !isKnown || wanted.has(name));
  return [
    ...scoped,
    ...listed.map(({ value }) => value),
    ...added.filter((call) => !isKnown || wanted.has(stringOf(call.arguments[0]) ?? "")),
  ];
}

export const sequelizeModelOf = cached((analysis: Analysis, receiver: ts.Expression): SequelizeModel => {
  const scoping = withoutScopes(analysis, receiver);
  const { model } = scoping;
  const instance = instanceTypeOf(analysis, model);
  const type =
    instance ?? analysis.checker.apparentType(analysis.checker.typeBelievingCasts(model).getNonNullableType());
  const lineage = lineageOf(analysis, type);
  const onClass = lineage.flatMap((declaration) => decorationsOf(analysis, declaration));
  const onClassNamed = (name: string): ts.Expression[] =>
    onClass.find((it) => it.name === name)?.args.slice(0, 1) ?? [];
  const [listed, options = onClassNamed("Table")[0]] = definitionOf(analysis, model, lineage[0]);
  const columns = decoratedMembers(analysis, type).filter(({ decorations }) => hasDecoration(decorations, COLUMN));
  const attributes = [
    ...propertiesOf(listed).map((property) => listedAttribute(analysis, property)),
    ...columns.map((member) => decoratedAttribute(analysis, type, member)),
  ];
  const declaredKey = attributes.filter(({ primary }) => primary).map(({ name }) => name);
  const primaryKey = declaredKey.length === 0 && (isFullyNamed(listed) || columns.length > 0) ? ["id"] : declaredKey;
  const names =
    lineage.length > 0 ? lineage.flatMap(({ name }) => name?.text ?? []) : listed ? [nameOf(model) ?? ""] : [];
  const defaults = scoping.keepsDefault
    ? [...optionsNamed(options, "defaultScope"), ...onClassNamed("DefaultScope")]
    : [];
  const declared = [...optionsNamed(options, "scopes"), ...onClassNamed("Scopes")].map((it) => returnedBy(it) ?? it);
  // A base class with columns of its own stands for any of the tables that extend it.
  const isTable = attributes.length > 0 && (listed !== undefined || hasDecoration(onClass, /^Table$/));
  const name = constantString(analysis, option(options, "tableName"));
  return {
    ...tableFrom("sequelize", isTable ? { name, declaration: lineage[0] ?? listed } : {}),
    labels: [...names.slice(0, 1), ...(name ? [name] : [])],
    names,
    type,
    attributes,
    primaryKey,
    uniqueKeys: primaryKey.length > 0 ? [primaryKey, ...uniqueColumns(attributes, options)] : undefined,
    width: attributes.length,
    timestamp: isFalse(option(options, "timestamps")) ? undefined : "createdAt",
    scopes: [...defaults, ...scopesOf(analysis, names, declared, scoping)].map((scope) =>
      constantValue(analysis, scope),
    ),
    onInstance: !instance,
  };
});

export function attributeColumn(analysis: Analysis, model: SequelizeModel, name: string): Column {
  const attribute = model.attributes.find((each) => each.name === name);
  const storage = attribute?.storage ?? (name === "id" && model.primaryKey[0] === "id" ? "integer" : "unknown");
  const column = typedColumn(analysis, name, propertyType(analysis, model.type, name), storage);
  const holds = column.holds === "unknown" && storage === "integer" ? "number" : column.holds;
  const domain = attribute?.domain ?? model.type?.getProperty(name)?.valueDeclaration;
  return { ...column, holds, domain, hiddenBy: attribute?.computed ? "accessor" : undefined };
}

/** What an `attributes` option selects. Undefined where it is more than a list of names, or a list to leave out. */
export function attributesOf(node: ts.Expression | undefined): Selection | undefined {
  if (!node) return { fields: [ALL_COLUMNS] };
  const exclude = soleOption(node, "exclude");
  const listed = elementsOf(exclude ?? node)?.length ? stringsOf([exclude ?? node]) : undefined;
  return listed && (exclude ? { fields: [ALL_COLUMNS], omitted: listed } : { node, fields: listed.map(columnField) });
}
