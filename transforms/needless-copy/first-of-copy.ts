// `const oldest = [...map.keys()][0]` copies every key to read one.
import {
  type Analysis,
  assuming,
  type Constant,
  constantHolding,
  explained,
  mention,
  numberOf,
  rate,
  refuse,
  spanOf,
  supports,
  unwrap,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { copyOf, isCopy } from "./copies.js";

type Made = ts.CallExpression | ts.ArrayLiteralExpression;

/** The constant that takes a copy's first item. By syntax alone. */
export function constantOfFirst(node: Made): Constant | undefined {
  const { parent } = node;
  const isFirst = ts.isElementAccessExpression(parent) && numberOf(parent.argumentExpression) === 0;
  return isFirst && isCopy(node) ? constantHolding(parent) : undefined;
}

export function firstOfCopyFinding(analysis: Analysis, node: Made): Finding | undefined {
  const [constant, copy] = [constantOfFirst(node), copyOf(analysis, node)];
  if (!constant || !copy || copy.kind === "array" || !supports(analysis, node, "iteration"))
    return refuse(node, "it is no copy of a Set or a Map that can be destructured");
  const { variable, name } = constant;
  // `Array.from<Shape>(circles)` gives the item another type.
  const isRetyped = (ts.isCallExpression(node) && !!node.typeArguments) || !!ts.getJSDocType(variable);
  if (isRetyped || lostComments(variable, [copy.source]).length > 0)
    return refuse(node, "a type or a comment would be lost");
  const rating = rate(assuming(...copy.guesses));
  return (
    rating && {
      ...rating,
      node,
      ...explained(
        `${mention(copy.source)} is copied only for its first item; take that one`,
        worthOf(analysis, { kind: ts.isNewExpression(unwrap(copy.collection)) ? "marginal" : "simplifies" }),
      ),
      rewrite: (editor) => editor.replace(spanOf(variable), `[${name.text}] = ${editor.copy(copy.source)}`),
    }
  );
}
