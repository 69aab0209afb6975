import { expect, test } from "vitest";
import { symbolAt, typeAt } from "../../src/compiler/lookup.js";
import { questionsFor } from "../../src/compiler/questions.js";
import { ts } from "../../src/compiler/ts.js";

const CODE = `
  class Shop { constructor(readonly name: string) {} open(): number { return 1; } close?(): void; isKiosk(): this is Kiosk { return true; } }
  class Kiosk extends Shop { override open(): 1 { return 1; } hatch = 1; }
  class Box<Item> { constructor(readonly item: Item) {} take(): Item { return this.item; } }
  function plain() { const shop = new Shop("a"); shop.open(); if (shop.close) shop.close(); }
  function guarded() { const shop = new Shop("a"); if (shop.isKiosk()) shop.open(); }
  function tested() { const shop = new Shop("a"); if (shop instanceof Kiosk) shop.open(); }
  function assigned() { let shop = new Shop("a"); shop = new Kiosk("b"); shop.open(); }
  function generic() { const box = new Box(1); box.take(); }
`;

test("the short ways to an instance's type and methods give the checker's own answers", () => {
  const file = ts.createSourceFile("/a.ts", CODE, ts.ScriptTarget.Latest, true);
  const options = { noLib: true, types: [], strict: true };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => file };
  const checker = questionsFor(ts.createProgram([file.fileName], options, host), false);
  const nodes = [];
  const visit = (node) => {
    if (ts.isNewExpression(node) || ts.isPropertyAccessExpression(node)) nodes.push(node, node.expression);
    ts.forEachChild(node, visit);
  };
  visit(file);
  const answers = (typeOf, symbolOf) =>
    nodes.map((node) => [node.getText(), checker.typeToString(typeOf(node)), symbolOf(node)?.valueDeclaration?.pos]);
  expect(nodes.length).toBeGreaterThan(20);
  expect(
    answers(
      (node) => typeAt(checker, node),
      (node) => symbolAt(checker, node),
    ),
  ).toEqual(answers(checker.getTypeAtLocation, checker.getSymbolAtLocation));
});
