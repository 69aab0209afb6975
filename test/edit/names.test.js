import { describe, expect, test } from "vitest";
import { camelCase, indexName, NameRegistry, plural, recordChange, singular } from "../../src/edit/index.js";
import { edit, parse } from "./support.js";

describe("fresh names", () => {
  const nameIn = ({ file, statement }, wanted, registry = new NameRegistry()) => {
    let name;
    const change = recordChange(file, (e) => (name = e.freshName(wanted, statement("for"))), registry);
    return { name, change };
  };

  test.each([
    ["function f() { for (;;) a.rate({ rate: 1 }); } function g(rate) {}", ["rate"], "rate"],
    ["function f(rate) { for (;;); }", ["rate", "price"], "price"],
    ["function f() { for (;;) { const rate = 1; } }", ["rate"], "rate2"],
    ["function f() { { for (;;); } { var { rate } = a; } }", ["rate"], "rate2"],
    ["function f() { g(rate); for (;;); }", ["rate"], "rate2"],
    ["for (;;);", ["class"], "classValue"],
    ["for (;;);", ["2x", ""], "value"],
  ])("%s", (code, wanted, name) => expect(nameIn(parse(code), wanted).name).toBe(name));

  test("only a change that is taken uses a name up", () => {
    const [source, registry] = [parse("for (;;);"), new NameRegistry()];
    nameIn(source, ["rate"], registry);
    const taken = nameIn(source, ["rate"], registry);
    taken.change.reserveNames();
    expect([taken.name, nameIn(source, ["rate"], registry).name]).toEqual(["rate", "rate2"]);
  });
});

test("names are made of the code's words", () => {
  expect([camelCase("API_KEY"), camelCase("userIDs"), camelCase("HTTPServer", "größe")]).toEqual([
    "apiKey",
    "userIds",
    "httpServerGröße",
  ]);
  const pairs = { orderEntry: "orderEntries", status: "statuses", child: "children", case: "cases", sku: "skus" };
  expect(Object.values(pairs).map(singular)).toEqual(Object.keys(pairs));
  expect(Object.keys(pairs).map(plural)).toEqual(Object.values(pairs));
  expect(indexName("students", "id")).toBe("studentById");
});

describe("imports", () => {
  const useIn = (target, options) => (e, s) =>
    e.replace(s.expression(target), e.importName("orm", "In", s.expression(target), options));

  test.each([
    ['import { A } from "orm";\nf(x, y);', 'import { A, In } from "orm";\nf(In, In);'],
    ["import {\n  A,\n} from 'orm'\nf(x, y)", "import {\n  A,\n  In,\n} from 'orm'\nf(In, In)"],
    ['import * as orm from "orm";\nf(x, y);', 'import * as orm from "orm";\nf(orm.In, orm.In);'],
    ['import type { A } from "orm";\nf(x, y);', 'import type { A } from "orm";\nimport { In } from "orm";\nf(In, In);'],
    ["// Copyright\nf(x, y, In);", '// Copyright\nimport { In as In2 } from "orm";\n\nf(In2, In2, In);'],
    ['import { In } from "orm";\n(In) => f(x, y);', 'import { In, In as In2 } from "orm";\n(In) => f(In2, In2);'],
  ])("%j", (before, after) => expect(edit(before, [useIn("x"), useIn("y")])).toBe(after));

  test("a type joins a value import", () => {
    const result = edit('import { A } from "orm";\nx;', useIn("x", { typeOnly: true }));
    expect(result).toBe('import { A, type In } from "orm";\nIn;');
  });

  test("CommonJS gets a require, below its directive", () => {
    const result = edit("'use strict';\nexports.a = x;", useIn("x"), "a.js");
    expect(result).toBe("'use strict';\n\nconst { In } = require('orm');\nexports.a = In;");
  });
});

test("a helper is added once, and found again", () => {
  const use = (target) => (e, s) =>
    e.replace(
      s.expression(target),
      e.helper("one", (name) => `function ${name}() {\n\treturn 1;\n}`),
    );
  const once = edit("f(x, y, z, one);\n", [use("x"), use("y")]);
  expect(once).toBe("f(one2, one2, z, one);\n\nfunction one2() {\n  return 1;\n}\n");
  expect(edit(once, use("z"))).toBe(once.replace("z", "one2"));
});

describe("orphans", () => {
  const drop = (code) => (e, s) => e.replace(s.expression(code), "0");

  test.each([
    ['import { a, b, unused } from "m";\nf(a(), b);', 'import { b, unused } from "m";\nf(0, b);'],
    ['import b, { a } from "m";\nf(a(), b);', 'import b from "m";\nf(0, b);'],
    ['import { a } from "m";\nf(a(), c.a);', "f(0, c.a);"],
    ['import { a } from "./m";\nf(a());', 'import "./m";\nf(0);'],
    ['import { a } from "@/m";\nf(a());', 'import "@/m";\nf(0);'],
    ['import { a } from "m";\nf(a(), { a });', 'import { a } from "m";\nf(0, { a });'],
    ['const { b, a } = require("m");\nf(a(), b);', 'const { b } = require("m");\nf(0, b);'],
    ["export const c = a();\n\n/** Doc. */\nfunction a() {}\n", "export const c = 0;\n"],
  ])("%j", (before, after) => expect(edit(before, drop("a()"))).toBe(after));

  test("a private method goes, and so does what only it used", () => {
    const before = 'import { g } from "m";\nclass A {\n  b = this.a();\n\n  private a() {\n    return g();\n  }\n}';
    expect(edit(before, drop("this.a()"))).toBe("class A {\n  b = 0;\n}");
  });

  test("one name of an import gives way to another", () => {
    const swap = (e, s) => e.replace(s.expression("one(1)"), `${e.importName("./m", "many", s.statement("f"))}(1)`);
    expect(edit('import { one } from "./m";\nf(one(1));', swap)).toBe('import { many } from "./m";\nf(many(1));');
  });
});

test.each([
  ["class A {\n  one() {} // why\n}", "class A {\n  one() {} // why\n\n  many() {}\n}"],
  ["x = {\n  one() {},\n};", "x = {\n  one() {},\n\n  many() {},\n};"],
])("two changes add one member to %j", (before, after) => {
  const add = (e, s) => e.addBeside(s.expression("one").parent, "many() {}");
  expect(edit(before, [add, add])).toBe(after);
});
