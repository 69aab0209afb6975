import { expect, test } from "vitest";
import { edit } from "./support.js";

test.each([
  ["x.y;", "x", "a ?? b", "(a ?? b).y;"],
  ["x.y;", "x", "a?.b", "(a?.b).y;"],
  ["f(x || c);", "x", "a ?? b", "f((a ?? b) || c);"],
  ["f(c && x);", "x", "a && b", "f(c && a && b);"],
  ["f(c - x);", "x", "a - b", "f(c - (a - b));"],
  ["f(x ** 2);", "x", "-a", "f((-a) ** 2);"],
  ["f(-x);", "x", "-a", "f(-(-a));"],
  ["f(!x);", "x", "await a", "f(!await a);"],
  ["new x();", "x", "f().g", "new (f().g)();"],
  ["f(() => x);", "x", "{ a }", "f(() => ({ a }));"],
  ["f(x ? 1 : 2);", "x", "a = b", "f((a = b) ? 1 : 2);"],
  ["f({ x });", "x", "a.b", "f({ x: a.b });"],
  ["f({ rate: g(1) });", "g(1)", "rate", "f({ rate });"],
  ["f((await g(1)).name);", "await g(1)", "row", "f(row.name);"],
  ["f(typeof(a + b));", "a + b", "sum", "f(typeof(sum));"],
])("in %s, %s becomes %s", (before, target, template, after) => {
  expect(edit(before, (e, { expression }) => e.replace(expression(target), template))).toBe(after);
});

test.each([
  ["a === b", "a !== b", "c && a !== b"],
  ["!ready", "ready", "c && ready"],
  ["n > 0", "!(n > 0)", "c && !(n > 0)"],
  ["a?.b", "!a?.b", "c && !a?.b"],
  ["!(a || b)", "a || b", "c && (a || b)"],
])("the opposite of %s", (test, alone, joined) => {
  const change = (e, { statement, expression }) => {
    const opposite = e.negation(expression(test));
    e.replace(statement("f"), `if (${opposite}) g(c && ${opposite});`);
  };
  expect(edit(`f(${test});`, change)).toBe(`if (${alone}) g(${joined});`);
});

test("a copy takes replacements and a new depth", () => {
  const change = (e, { statement, expression }) => {
    const copied = e.copy(statement("f").expression, new Map([[expression("x"), "a ? {\n\tb,\n} : c"]]));
    e.replace(statement("f"), `try {\n\t${copied};\n} catch {}`);
  };
  expect(edit("{\n\tf(\n\t\tx.y,\n\t);\n}", change)).toBe(
    "{\n\ttry {\n\t\tf(\n\t\t\t(a ? {\n\t\t\t\tb,\n\t\t\t} : c).y,\n\t\t);\n\t} catch {}\n}",
  );
});

test("strings and types follow the file", () => {
  const change = (e, { expression }) => e.replace(expression("x"), `g${e.typed("<T>")}(${e.quote(`it's "\\"`)})`);
  expect(edit("f('a', x);", change, "a.js")).toBe(`f('a', g('it\\'s "\\\\"'));`);
  expect(edit("f(x);", change)).toBe(`f(g<T>("it's \\"\\\\\\""));`);
});

test("a copy leaves out a statement with its line", () => {
  const change = (e, { statement }) => {
    const replacements = new Map(["a", "b"].map((name) => [statement(name), ""]));
    e.enclose(statement("f"), "if (on)", { replacements });
  };
  expect(edit("{\n  f(() => {\n    a();\n    b();\n    c();\n  });\n}", change)).toBe(
    "{\n  if (on) {\n    f(() => {\n      c();\n    });\n  }\n}",
  );
});
