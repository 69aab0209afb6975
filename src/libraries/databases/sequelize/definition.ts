// What the source says about a Sequelize model: `init`, `define`, or sequelize-typescript's decorators.
import { type Analysis, cached, constantValue, methodCall, nodesOfKind, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column } from "../model.js";
import { libraryCall, type Method } from "../shared/callee.js";
import {
  decoratedMembers,
  decorationsOf,
  decoratorOption,
  hasDecoration,
  lineageOf,
  type Member,
} from "../shared/classes.js";
import { instanceTypeOf, propertyType, typedColumn, withSqlType } from "../shared/columns.js";
import {
  constantString,
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  objectLiteral,
  option,
  propertiesOf,
  returnedBy,
  stringOf,
  stringsOf,
  wordsIn,
} from "../shared/literals.js";
import { mentionsOf } from "../shared/project.js";
import { named } from "../shared/tables.js";
import { concerns } from "./hooks.js";

interface Attribute {
  readonly name: string;
  readonly primary: boolean;
  /** The name of its unique constraint, which other attributes may share. */
  readonly constraint?: string;
  readonly sqlType: string;
  /** A getter stands between the column and the instance's property. */
  readonly computed: boolean;
}

export interface Model {
  readonly table?: string;
  readonly noun?: string;
  /** What the project calls the model and its base classes. */
  readonly names: readonly string[];
  readonly type?: ts.Type;
  readonly attributes: readonly Attribute[];
  readonly primaryKey: readonly string[];
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** The definitions of the scopes that apply to the call. */
  readonly scopes: readonly ts.Node[];
  readonly timestamps: boolean;
  /** The receiver is a row, not the model. */
  readonly onInstance: boolean;
}

function constraintName(name: string, unique: ts.Expression | undefined): string | undefined {
  if (isTrue(unique)) return `.${name}`;
  return stringOf(unique) ?? stringOf(option(unique, "name")) ?? (objectLiteral(unique) && `.${name}`);
}

function listedAttribute({ name, value }: { name: string; value: ts.Expression }): Attribute {
  const hasGetter = objectLiteral(value)?.properties.some((property) => property.name?.getText() === "get") ?? false;
  const [primary, constraint] = [isTrue(option(value, "primaryKey")), constraintName(name, option(value, "unique"))];
  return { name, primary, constraint, sqlType: (option(value, "type") ?? value).getText(), computed: hasGetter };
}

function decoratedAttribute(type: ts.Type, { name, decorations }: Member): Attribute {
  const unique = decorations.find((decoration) => decoration.name === "Unique");
  const column = decorations.find((decoration) => decoration.name === "Column");
  return {
    name,
    primary: hasDecoration(decorations, /^PrimaryKey$/) || isTrue(decoratorOption(decorations, "primaryKey")),
    constraint:
      constraintName(name, unique ? unique.args[0] : column && decoratorOption([column], "unique")) ??
      (unique && `.${name}`),
    sqlType: (decoratorOption(decorations, "type") ?? column?.args[0])?.getText() ?? "",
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
      const receiver = methodCall(call)?.name === "init" ? methodCall(call)?.receiver.getText() : undefined;
      const isInside = ts.findAncestor(call, ts.isClassLike) === declaration;
      return (
        receiver !== undefined && (receiver === declaration.name?.text || (isInside && /^(this|super)$/.test(receiver)))
      );
    },
  );
  return init?.arguments.map((argument) => constantValue(analysis, argument)) ?? [];
}

function uniqueKeysOf(attributes: readonly Attribute[], options: ts.Expression | undefined): string[][] {
  const constraints = new Set(attributes.flatMap(({ constraint }) => constraint ?? []));
  const shared = [...constraints].map((name) =>
    attributes.filter(({ constraint }) => constraint === name).map((attribute) => attribute.name),
  );
  // A partial index leaves other rows free to repeat.
  const indexes = elementsOf(option(options, "indexes"))?.filter(
    (index) => isTrue(option(index, "unique")) && !option(index, "where"),
  );
  const lists = indexes?.map((index) => stringsOf(elementsOf(option(index, "fields")) ?? []) ?? []) ?? [];
  return [...shared, ...lists.filter((names) => names.length > 0)];
}

const ADD_SCOPE = /addScope/;

interface Scoping {
  readonly model: ts.Expression;
  readonly scoped: readonly ts.Expression[];
  readonly keepsDefault: boolean;
}

/** `User.scope("active")` is the model `User` with that scope in place of its default one. */
function withoutScopes(analysis: Analysis, receiver: ts.Expression): Scoping {
  const call = libraryCall(analysis, constantValue(analysis, receiver), "sequelize");
  if (!call?.receiver || !/^(scope|unscoped|schema)$/.test(call.name)) {
    return { model: unwrap(receiver), scoped: [], keepsDefault: true };
  }
  const { model, scoped, keepsDefault } = withoutScopes(analysis, call.receiver);
  const asksForDefault = stringsOf(call.args)?.includes("defaultScope") ?? true;
  return {
    model,
    scoped: [...scoped, ...call.args],
    keepsDefault: call.name === "schema" ? keepsDefault : asksForDefault,
  };
}

function scopesOf(
  analysis: Analysis,
  model: Pick<Model, "names">,
  declared: readonly ts.Expression[],
  scoped: readonly ts.Expression[],
): ts.Node[] {
  const wanted = new Set(["defaultScope", ...wordsIn(scoped)]);
  const isKnown = scoped.every(
    (scope) => constantString(analysis, scope) ?? (objectLiteral(scope) || elementsOf(scope)),
  );
  const added = mentionsOf(analysis, ADD_SCOPE).flatMap(({ parent }) =>
    ts.isCallExpression(parent.parent) && concerns(model, parent) ? [parent.parent] : [],
  );
  const listed = declared.flatMap(propertiesOf).filter(({ name }) => !isKnown || wanted.has(name));
  return [
    ...scoped,
    ...listed.map(({ value }) => value),
    ...added.filter((call) => !isKnown || wanted.has(stringOf(call.arguments[0]) ?? "")),
  ];
}

export const modelOf = cached((analysis: Analysis, method: Method): Model => {
  const { model, scoped, keepsDefault } = withoutScopes(analysis, method.receiver);
  const instance = instanceTypeOf(analysis, model);
  const type =
    instance ?? analysis.checker.apparentType(analysis.checker.typeBelievingCasts(model).getNonNullableType());
  const lineage = lineageOf(analysis, type);
  const onClass = lineage.flatMap((declaration) => decorationsOf(analysis, declaration));
  const classOption = (name: string): ts.Expression | undefined =>
    onClass.find((decoration) => decoration.name === name)?.args[0];
  const [listed, options = classOption("Table")] = definitionOf(analysis, model, lineage[0]);
  const columns = decoratedMembers(analysis, type).filter(({ decorations }) => hasDecoration(decorations, /^Column$/));
  const attributes = [
    ...propertiesOf(listed).map(listedAttribute),
    ...columns.map((member) => decoratedAttribute(type, member)),
  ];
  const declaredKey = attributes.filter(({ primary }) => primary).map(({ name }) => name);
  const isVisible = isFullyNamed(listed) || columns.length > 0;
  const primaryKey = declaredKey.length === 0 && isVisible ? ["id"] : declaredKey;
  const names = lineage.length > 0 ? lineage.flatMap(({ name }) => name?.text ?? []) : listed ? [model.getText()] : [];
  const defaults = [option(options, "defaultScope"), classOption("DefaultScope")].flatMap((scope) => scope ?? []);
  const declared = [option(options, "scopes"), classOption("Scopes")].flatMap((scopes) =>
    scopes ? (returnedBy(scopes) ?? scopes) : [],
  );
  return {
    table:
      attributes.length > 0
        ? named(constantString(analysis, option(options, "tableName")) ?? names[0]).table
        : undefined,
    noun: named(names[0]).noun,
    names,
    type,
    attributes,
    primaryKey,
    uniqueKeys: primaryKey.length > 0 ? [primaryKey, ...uniqueKeysOf(attributes, options)] : undefined,
    scopes: [...(keepsDefault ? defaults : []), ...scopesOf(analysis, { names }, declared, scoped)].map((scope) =>
      ts.isExpression(scope) ? constantValue(analysis, scope) : scope,
    ),
    timestamps: !isFalse(option(options, "timestamps")),
    onInstance: !instance,
  };
});

export function columnOf(analysis: Analysis, model: Model, name: string): Column {
  const attribute = model.attributes.find((each) => each.name === name);
  const typed = typedColumn(analysis, name, propertyType(analysis, model.type, name));
  const isInteger = attribute
    ? /INTEGER|SMALLINT/.test(attribute.sqlType)
    : name === "id" && model.primaryKey[0] === "id";
  if (typed.holds === "unknown" && isInteger) return { ...typed, holds: "number", loose: false };
  // Where the column's SQL type is out of sight, a declared number may come back as text.
  return attribute || isInteger ? withSqlType(typed, attribute?.sqlType ?? "") : { ...typed, loose: true };
}
