import { describe, expect, test } from "vitest";
import { edit } from "./support.js";

const beforeLoop = (e, { statement }) => e.insertBefore(statement("for"), "const k = 1;");

describe("insertBefore", () => {
  test.each([
    ["above comments", "a();\n\n// why\nfor (;;) b();\n", "a();\n\nconst k = 1;\n// why\nfor (;;) b();\n"],
    ["below a comment set apart", "// part\n\nfor (;;) b();\n", "// part\n\nconst k = 1;\nfor (;;) b();\n"],
    [
      "below a shebang and a header",
      "#!/usr/bin/env node\n// @ts-nocheck\n// why\nfor (;;) b();",
      "#!/usr/bin/env node\n// @ts-nocheck\nconst k = 1;\n// why\nfor (;;) b();",
    ],
    [
      "above a directive set apart",
      "a();\n// @ts-ignore\n\nfor (;;);",
      "a();\nconst k = 1;\n// @ts-ignore\n\nfor (;;);",
    ],
    ["above a label", "outer: for (;;) continue outer;", "const k = 1;\nouter: for (;;) continue outer;"],
    ["within a line", "{ a()\n  b(); for (;;) c() }", "{ a()\n  b(); const k = 1; for (;;) c() }"],
    ["with the local line end", "a();\n{\r\n\tfor (;;);\r\n}\n", "a();\n{\r\n\tconst k = 1;\r\n\tfor (;;);\r\n}\n"],
    [
      "in new braces, leaving strings alone",
      "if (a) for (;;) {\n  b(`x\n  y`);\n\n  c();\n}\nelse d();\n",
      "if (a) {\n  const k = 1;\n  for (;;) {\n    b(`x\n  y`);\n\n    c();\n  }\n} else d();\n",
    ],
    [
      "in new braces round a body on its own line",
      "if (a) // yes\n  // why\n  for (;;) b(); // all\n",
      "if (a) { // yes\n  const k = 1;\n  // why\n  for (;;) b(); // all\n}\n",
    ],
    [
      "in new braces round a case",
      "switch (a) {\n  case 1:\n    for (;;) b();\n    break;\n  default:\n}",
      "switch (a) {\n  case 1: {\n    const k = 1;\n    for (;;) b();\n    break;\n  }\n  default:\n}",
    ],
  ])("%s", (_, before, after) => expect(edit(before, beforeLoop)).toBe(after));

  test.each([
    ["f(() => g(x));", "g(x)", "f(() => {\n  const k = 1;\n  return g(x);\n});"],
    ["f(() =>\n  g(x),\n);", "g(x)", "f(() => {\n  const k = 1;\n  return g(x);\n});"],
    ["f(() => ({\n  x,\n}));", "({\n  x,\n})", "f(() => {\n  const k = 1;\n  return {\n    x,\n  };\n});"],
    ["f(() =>\n  // why\n  g(x))", "g(x)", "f(() => {\n  const k = 1\n  // why\n  return g(x)\n})"],
  ])("an arrow's body in %j", (before, body, after) => {
    expect(edit(before, (e, { expression }) => e.insertBefore(expression(body), "const k = 1;"))).toBe(after);
  });

  test("indents the change's own edits inside nested new braces", () => {
    const change = (e, { statement, expression }) => {
      e.replace(expression("c()"), "d({\n\tk,\n})");
      e.insertBefore(statement("c()"), "const j = 2;");
      e.insertBefore(statement("for"), "const k = 1;");
      e.remove(statement("z()"));
      e.insertBefore(statement("if (b)"), "y();");
    };
    expect(edit("if (a) for (;;) {\n  z();\n  if (b) c();\n}\n", change)).toBe(
      "if (a) {\n  const k = 1;\n  for (;;) {\n    y();\n    if (b) {\n      const j = 2;\n      d({\n        k,\n      });\n    }\n  }\n}\n",
    );
  });
});

describe("without semicolons", () => {
  test.each([
    [
      "a()\n// why\n;[1].map(f)\nb()\nc()\n",
      (e, { statement }) => e.insertBefore(statement("[1]"), "const k = 1;"),
      "a()\nconst k = 1\n// why\n;[1].map(f)\nb()\nc()\n",
    ],
    ["[1].map(f)\n", (e, s) => e.insertBefore(s.statement("[1]"), "const k = 1;"), "const k = 1;\n[1].map(f)\n"],
    ["a()\nb()\n", (e, s) => e.insertBefore(s.statement("b"), "[x] = y;\n(z)();"), "a()\n;[x] = y\n;(z)()\nb()\n"],
    ["a()\nb.c()\n", (e, s) => e.replace(s.expression("b"), "x ??= y"), "a()\n;(x ??= y).c()\n"],
    ["a()\nb()\n;[1].map(f)\n", (e, s) => e.remove(s.statement("b")), "a()\n;[1].map(f)\n"],
    ["a()\nif (b) {}\n[1].map(f)\n", (e, s) => e.remove(s.statement("if")), "a()\n;[1].map(f)\n"],
    ["a()\n;[1].map(f)\nb()\n", (e, s) => e.insertAfter(s.statement("a"), "c();"), "a()\nc()\n;[1].map(f)\nb()\n"],
  ])("%j", (before, change, after) => expect(edit(before, change)).toBe(after));
});

describe("replace, enclose, move and remove", () => {
  const guard = (start) => (e, s) => e.enclose(s.statement(start), "if (on)");
  test.each([
    ["if (a) b();\nelse c();", guard("b"), "if (a) {\n  if (on) {\n    b();\n  }\n} else c();"],
    ["// why\n// @ts-ignore\nb(); // so\n", guard("b"), "// why\nif (on) {\n  // @ts-ignore\n  b(); // so\n}\n"],
    ["b(`\t;\r\n`, '🐀');\r\n", guard("b"), "if (on) {\r\n  b(`\t;\r\n`, '🐀');\r\n}\r\n"],
    [
      "f(() => b());",
      (e, s) => e.enclose(s.expression("b()"), "if (on)"),
      "f(() => {\n  if (on) {\n    b();\n  }\n});",
    ],
    [
      "l: for (;;) continue l;",
      (e, s) => e.replace(s.statement("for"), "a();\nwhile (b) continue l;"),
      "a();\nl: while (b) continue l;",
    ],
    [
      "for (;;) {\n    // why\n    const a = f({\n        b,\n    }); // so\n\n    g(a);\n}\n",
      (e, s) => e.move(s.statement("const"), s.statement("for")),
      "// why\nconst a = f({\n    b,\n}); // so\nfor (;;) {\n    g(a);\n}\n",
    ],
    ["// why\n// @ts-ignore\na();\nb();\n", (e, s) => e.remove(s.statement("a")), "// why\nb();\n"],
    ["if (a) b();", (e, s) => e.remove(s.statement("b")), "if (a) {}"],
    ["{\n  a();\n\n  b();\n}", (e, s) => ["a", "b"].forEach((n) => e.remove(s.statement(n))), "{\n}"],
    ["if (a) b();\n", (e, s) => e.insertAfter(s.statement("b"), "c();"), "if (a) {\n  b();\n  c();\n}\n"],
  ])("%j", (before, change, after) => expect(edit(before, change)).toBe(after));

  test("a change that edits one place twice is refused", () => {
    const change = (e, s) => ["a.b", "a"].forEach((code) => e.replace(s.expression(code), "c"));
    expect(() => edit("f(a.b);", change)).toThrow(/twice/);
  });
});
