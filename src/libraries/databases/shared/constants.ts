// Parts of a query that stand in a constant of their own: `const where = { id }`, then `findOne({ where })`.
import { contains, hasNode, isReference, siblingsOf, unwrap, walkCode } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { keyOf, objectLiteral, option } from "./literals.js";

/** The statements of the blocks around a node, as far as the first loop or function. */
function statementsAround(node: ts.Node): ts.Statement[] {
  const { parent } = node;
  if (!parent || ts.isFunctionLike(node) || ts.isIterationStatement(node, false)) return [];
  return [...(siblingsOf(node) ?? []), ...statementsAround(parent)];
}

/** The value of a constant that is made for this one use, so that nothing else can change or see it. */
export function valueBehind(expression: ts.Expression | undefined): ts.Expression | undefined {
  const use = expression && unwrap(expression);
  if (!use || !ts.isIdentifier(use)) return undefined;
  const declares = ({ declarationList }: ts.VariableStatement): boolean =>
    declarationList.declarations.some(({ name }) => keyOf(name) === use.text);
  const statement = statementsAround(use).filter(ts.isVariableStatement).find(declares);
  if (!statement || statement.modifiers || statement.end > use.pos) return undefined;
  const { flags, declarations } = statement.declarationList;
  const [constant, ...others] = declarations;
  if ((flags & ts.NodeFlags.BlockScoped) !== ts.NodeFlags.Const || others.length > 0) return undefined;
  const isOtherUse = (node: ts.Node): boolean =>
    (ts.isBindingElement(node.parent) || isReference(node)) &&
    node !== use &&
    ts.isIdentifier(node) &&
    node.text === use.text;
  return hasNode(statement.parent, isOtherUse) ? undefined : constant?.initializer;
}

/** The expression itself, or the object literal of the constant that it names. */
export function writtenOut(expression: ts.Expression | undefined): ts.Expression | undefined {
  return objectLiteral(valueBehind(expression)) ?? expression;
}

export function whereOf(options: ts.Expression | undefined): ts.Expression | undefined {
  return writtenOut(option(options, "where"));
}

interface Constant {
  readonly use: ts.Identifier;
  readonly value: ts.Expression;
}

/** The constants through which a query reaches these parts of it. */
export function constantsOf(query: ts.Node, parts: readonly ts.Node[]): Constant[] {
  const found: Constant[] = [];
  if (parts.every((part) => contains(query, part))) return found;
  walkCode(query, (use) => {
    if (!isReference(use)) return;
    const value = valueBehind(use);
    const further = value ? constantsOf(value, parts) : [];
    if (value && (further.length > 0 || parts.some((part) => contains(value, part)))) {
      found.push({ use, value }, ...further);
    }
  });
  return found;
}
