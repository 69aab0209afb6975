// Ways to count the work that a program does.
import ts from "typescript";

function expressionOf(meter) {
  return /^`(.+)`$/.exec(meter ?? "")?.[1];
}

/** Makes a source count each evaluation of the expression that a meter in backticks names. */
export function instrument(fileName, text, meter) {
  const code = expressionOf(meter);
  if (!code) return text;
  const matches = [];
  const visit = (node) => {
    const isName = ts.isIdentifier(node) && node.parent.name === node;
    if (ts.isExpression(node) && !isName && node.getText() === code) matches.push(node);
    else ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest, true));
  const counted = (result, node) => `${result.slice(0, node.getStart())}counted(${code})${result.slice(node.end)}`;
  return matches.reduceRight(counted, text);
}

function countCalls(name) {
  const steps = name.split(".");
  const key = steps.pop();
  const owner = steps.reduce((object, step) => object?.[step], globalThis);
  const original = owner?.[key];
  if (typeof original !== "function") throw new Error(`The meter ${name} names no built-in function`);
  let calls = 0;
  owner[key] = new Proxy(original, {
    apply: (target, self, args) => (calls++, Reflect.apply(target, self, args)),
    construct: (target, args) => (calls++, Reflect.construct(target, args)),
  });
  return () => ((owner[key] = original), calls);
}

let evaluations = 0;
globalThis.counted = (value) => (evaluations++, value);

/** Starts counting; the function that it returns stops, and gives the count. */
export function startMeter(meter) {
  globalThis.queries = globalThis.waits = globalThis.cells = evaluations = 0;
  if (!meter || ["queries", "waits", "cells"].includes(meter)) return () => globalThis[meter ?? "queries"];
  return expressionOf(meter) ? () => evaluations : countCalls(meter);
}
