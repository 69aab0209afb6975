// The ways to copy a container in order to add to it, by syntax alone.
import { methodCall, soleArgument, unwrap } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

export type Container = "array" | "object" | "set" | "map";

export interface Copy {
  /** The mention of the accumulator that is copied. */
  readonly base: ts.Identifier;
  readonly container: Container;
}

const COLLECTIONS = new Map<string, Container>([
  ["Set", "set"],
  ["Map", "map"],
]);

function spreadIn(part: ts.Node | undefined): ts.Expression | undefined {
  return part && (ts.isSpreadElement(part) || ts.isSpreadAssignment(part)) ? part.expression : undefined;
}

/** The container and the input of `new Set(input)` or `new Map(input)`. */
export function collectionMadeBy(node: ts.Node): { container: Container; input: ts.Expression } | undefined {
  const [input, ...others] = (ts.isNewExpression(node) && node.arguments) || [];
  const container =
    ts.isNewExpression(node) && input && ts.isIdentifier(node.expression)
      ? COLLECTIONS.get(node.expression.text)
      : undefined;
  return container && input && others.length === 0 ? { container, input } : undefined;
}

/** What an expression makes, and the parts of it that may be the accumulator. */
function partsCopiedBy(
  node: ts.Expression,
): { container: Container; parts: (ts.Expression | undefined)[] } | undefined {
  if (ts.isArrayLiteralExpression(node))
    return { container: "array", parts: [node.elements[0], node.elements.at(-1)].map(spreadIn) };
  if (ts.isObjectLiteralExpression(node)) return { container: "object", parts: [spreadIn(node.properties[0])] };
  const rebuilt = collectionMadeBy(node);
  if (rebuilt && ts.isArrayLiteralExpression(rebuilt.input))
    return { container: rebuilt.container, parts: [spreadIn(rebuilt.input.elements[0])] };
  const method = methodCall(node);
  if (!method) return undefined;
  if (method.name === "concat") return { container: "array", parts: [method.receiver] };
  const cloned = collectionMadeBy(method.receiver);
  if (cloned) return { container: cloned.container, parts: [cloned.input] };
  const [target, base] = method.call.arguments;
  return method.name === "assign" && target && isEmptyObject(target)
    ? { container: "object", parts: [base] }
    : undefined;
}

export function copyIn(expression: ts.Expression, name: string): Copy | undefined {
  const { container, parts = [] } = partsCopiedBy(unwrap(expression)) ?? {};
  const base = parts.find((part): part is ts.Identifier => !!part && ts.isIdentifier(part) && part.text === name);
  return container && base && { base, container };
}

/** The `list` of `[...new Set(list)]` or `Array.from(new Set(list))`. */
export function deduplicatedBy(expression: ts.Expression): ts.Expression | undefined {
  const node = unwrap(expression);
  const method = methodCall(node);
  const isSpread = ts.isArrayLiteralExpression(node) && node.elements.length === 1;
  const set = isSpread ? spreadIn(node.elements[0]) : method?.name === "from" ? soleArgument(method.call) : undefined;
  const made = set && collectionMadeBy(set);
  return made?.container === "set" ? made.input : undefined;
}

/** `[...new Set([...all, x])]` */
export function isDistinctCopy(expression: ts.Expression, name: string): boolean {
  const list = deduplicatedBy(expression);
  return list !== undefined && copyIn(list, name)?.container === "array";
}

export function isEmptyObject(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isObjectLiteralExpression(node) && node.properties.length === 0;
}

export function copyCode(code: string, container: Container): string {
  const copies = { array: `[...${code}]`, object: `{ ...${code} }`, set: `new Set(${code})`, map: `new Map(${code})` };
  return copies[container];
}

/** The method that adds to the end of an array, a Set or a Map. */
export function adderOf(container: Container): string {
  return container === "array" ? "push" : container === "set" ? "add" : "set";
}
