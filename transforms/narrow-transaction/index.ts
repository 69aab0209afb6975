import {
  type Analysis,
  isFunction,
  isFunctionValue,
  mention,
  mentionActor,
  methodCall,
  nodesOfKind,
  rate,
  refuse,
  spanOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf } from "../../src/edit/index.js";
import { transactionOf } from "../../src/libraries/databases/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { asGuard, leadingGuards } from "./guards.js";
import { planOf } from "./plan.js";
import { rewrite } from "./rewrite.js";

type Candidate = ts.CallExpression | ts.Decorator;

export const narrowTransaction: Transform<Candidate> = {
  name: "narrow-transaction",
  summary: "Runs the checks that need no database before a transaction opens, so that none opens for nothing.",
  savesWaiting: true,
  candidates: (file) =>
    [
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(mayOpenTransaction),
      ...nodesOfKind<ts.Decorator>(file, ts.SyntaxKind.Decorator).filter(isTransactional),
    ].sort((x, y) => x.pos - y.pos),
  inspect: (candidates, { analysis }) =>
    candidates.flatMap(
      (node) => (ts.isDecorator(node) ? inspectMethod(analysis, node) : inspectCall(analysis, node)) ?? [],
    ),
};

function hasGuard(owner: ts.Node): boolean {
  return isFunction(owner) && ts.isBlock(owner.body) && owner.body.statements.some((statement) => asGuard(statement));
}

function mayOpenTransaction(call: ts.CallExpression): boolean {
  const isNamed = /transaction|^execute$/i.test(methodCall(call)?.name ?? "");
  return isNamed && call.arguments.some((argument) => hasGuard(unwrap(argument)));
}

/** Every framework, and many a project, has its own. The finding is only ever reported. */
function isTransactional(decorator: ts.Decorator): boolean {
  return /^Transaction(al)?$/.test(nameOf(decorator.expression) ?? "") && hasGuard(decorator.parent);
}

function wasteOf(opener: string, test: ts.Expression): string {
  return `${opener} opens a transaction even when ${mention(test)} ends it at once`;
}

function inspectCall(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const transaction = transactionOf(analysis, call);
  const callback = transaction && unwrap(transaction.callback);
  if (!transaction || !callback || !isFunctionValue(callback))
    return refuse(call, "it is no transaction of a known library");
  const { statements, guards } = leadingGuards(analysis, callback, callback.parameters, transaction.node.expression);
  const [first] = guards;
  const plan = first && planOf(analysis, transaction, callback, statements);
  if (!first || !plan) return undefined;
  const observation = { node: call, message: wasteOf(mentionActor(call), first.test), impact: "high" } as const;
  if (typeof plan === "string") return { ...observation, safety: "manual", reason: plan };
  const rating = rate(plan.proof);
  return (
    rating && {
      ...observation,
      ...rating,
      message: `${observation.message}: test it first`,
      rewrite: (editor) => rewrite(plan, editor),
      region: spanOf(plan.anchor),
      exclusive: true,
    }
  );
}

function inspectMethod(analysis: Analysis, decorator: ts.Decorator): Finding | undefined {
  const method = decorator.parent;
  const [first] = isFunction(method) ? leadingGuards(analysis, method, []).guards : [];
  return (
    first && {
      node: decorator,
      message: wasteOf(mention(decorator), first.test),
      impact: "high",
      safety: "manual",
      reason:
        "The decorator wraps the whole method. Keep the guards in a method without it, and move the rest to a second method that has it.",
    }
  );
}
