import { describe, expect, test } from "vitest";
import { anchorOf, canRunBefore, loopsAround, unchangedIn } from "../../src/analysis/index.js";
import { compile, verdictOf } from "./support.js";

const prelude = `
  declare const turns: number[];
  declare function opaque(value?: unknown): void;
  type Rates = Map<string, number>;
  interface Named { name: string }
  interface Aged { age: number }`;

/** A function with these parameters and set-up, whose loop does something and then evaluates the marked expression. */
const loop = (parameters, before, inside, after = "") =>
  `async function f(${parameters}) { ${before}; for (const n of turns) { ${inside}; } ${after} }`;

const invariance = [
  [loop("a: Rates, b: Rates", "", "b.clear(); «a.get('x')»"), "assumes writing to `b` does not change `a`"],
  [loop("a: Rates, b: Map<string, string>", "", "b.clear(); «a.get('x')»"), "safe"],
  [
    loop("a: ReadonlyMap<string, number | string>, b: Rates", "", "b.clear(); «a.get('x')»"),
    "assumes writing to `b` does not change `a`",
  ],
  [loop("a: Named[], b: Aged[]", "", "b.push({ age: n }); «a.length»"), "safe"],
  [loop("a: Named[], b: Aged[]", "", "b.pop(); «a.length»"), "assumes writing to `b` does not change `a`"],
  [loop("a: Rates", "const b: Rates = new Map(); opaque(b)", "b.clear(); «a.get('x')»"), "safe"],
  [loop("a: Rates, c: boolean", "const b = c ? a : new Map()", "b.clear(); «a.get('x')»"), "conflict"],
  [loop("a: Rates", "let b: Rates = new Map()", "b.clear(); b = a; «a.get('x')»"), "conflict"],
  [loop("a: Rates", "const all: Rates[] = []; all.push(a)", "all[0].clear(); «a.get('x')»"), "conflict"],
  [loop("a: Rates", "const { held } = { held: a }", "held.clear(); «a.get('x')»"), "conflict"],
  [loop("a: Rates", "const box = Object.assign({}, { a })", "box.a.clear(); «a.get('x')»"), "conflict"],
  [
    loop(
      "",
      "const a: Rates = new Map(); async function wipe(m: Rates) { await 0; m.clear(); } void wipe(a)",
      "await 0; «a.get('x')»",
    ),
    "conflict",
  ],
  [
    loop("a: Tap", "", "a.open(); «a.flow.toFixed()»") + " declare class Tap { readonly flow: number; open(): void }",
    "assumes `a.open()` does not change `a`",
  ],
  [loop("a: Rates", "const get = () => a", "get().clear(); «a.get('x')»"), "conflict"],
  [loop("a: Rates", "const clear = a.clear.bind(a)", "clear(); «a.get('x')»"), "conflict"],
  [loop("a: number[]", "", "Array.prototype.push.call(a, n); «a.join()»"), "conflict"],
  [loop("a: number[]", "", "a.length = n; «a.join()»"), "conflict"],
  [loop("a: number[]", "", "[a[0], a[1]] = [a[1], a[0]]; «a.join()»"), "conflict"],
  [loop("a: Named & Aged", "", "a.age++; «a.name.trim()»"), "safe"],
  [loop("a: Named & Aged", "", "a.age++; «Object.values(a)»"), "conflict"],
  [loop("a: Named & Aged", "", "Object.assign(a, { age: n }); «a.name.trim()»"), "safe"],
  [loop("a: Named & Aged", "", "Object.assign(a, { age: n }, { name: '' }); «a.name.trim()»"), "conflict"],
  [loop("a: Named, b: Named", "", "Object.assign(a, { ...b }); «a.name.trim()»"), "conflict"],
  [loop("a: Partial<Named>", "", "delete a.name; «Object.keys(a)»"), "conflict"],
  [loop("a: Named", "", "Reflect.set(a, 'name', ''); «a.name.trim()»"), "conflict"],
  [loop("a: Named", "", "Object.defineProperty(a, 'name', {}); «a.name.trim()»"), "conflict"],
  [loop("a: Uint8Array", "", "a.fill(n); «a[0].toFixed()»"), "conflict"],
  [
    loop("", "const b = new ArrayBuffer(4), a = new Uint8Array(b), c = new Uint32Array(b)", "c[0] = n; «a.join()»"),
    "conflict",
  ],
  [loop("a: Date", "", "a.setDate(n); «a.toISOString()»"), "conflict"],
  [loop("a: Rates", "", "opaque(); «a.get('x')»"), "assumes `opaque()` does not change `a`"],
  [loop("a: Rates", "", "await n; «a.get('x')»"), "assumes no other code changes `a` during the `await`"],
  [loop("a: string", "", "await opaque(); «a.trim()»"), "safe"],
  [loop("", "const a: Rates = new Map()", "opaque(); «a.get('x')»", "opaque(a)"), "safe"],
  [
    loop("", "const a: Rates = new Map(); opaque({ a })", "opaque(); «a.get('x')»"),
    "assumes `opaque()` does not change `a`",
  ],
  [loop("", "const a: Rates = new Map(); opaque(() => a.clear())", "opaque(); «a.get('x')»"), "conflict"],
  [loop("", "let a = ''; opaque(() => (a = 'x'))", "await n; «a.trim()»"), "conflict"],
  [loop("", "let a = ''", "eval('a = 1'); «a.trim()»"), "conflict"],
  [loop("", "", "var a: string; «a.trim()»; a = `${n}`"), "conflict"],
  [`const a: Rates = new Map(); ${loop("", "", "opaque(); «a.get('x')»")}`, "safe"],
  [
    `const b: Rates = new Map(); f(b); ${loop("a: Rates", "", "b.clear(); «a.get('x')»")}`,
    "assumes writing to `b` does not change `a`",
  ],
  [loop("a: number[][]", "", "a[0].push(n); «a.flatMap((inner) => inner).join()»"), "conflict"],
  [loop("b: { list: number[] }", "const a = structuredClone(b)", "a.list.push(n); «JSON.stringify(a)»"), "conflict"],
  [
    `const make = () => ({ list: [1] }); ${loop("", "const a = make()", "a.list.push(n); «JSON.stringify(a)»")}`,
    "conflict",
  ],
  [
    `const make = () => ({ list: [1] }); ${loop("", "const a = make(); opaque(a.list)", "opaque(); «a.list.join()»")}`,
    "assumes `opaque()` does not change `a.list`",
  ],
  [
    loop("", "const a: number[] = [], all = [[a]].flat()", "all[0].push(n); «a.join()»"),
    "assumes writing to `all[0]` does not change `a`",
  ],
  [
    `export const a: Rates = new Map(); ${loop("", "", "opaque(); «a.get('x')»")}`,
    "assumes `opaque()` does not change `a`",
  ],
  [
    `class C { readonly c: Rates = new Map(); readonly d: Rates = new Map(); f() { for (const n of turns) { this.d.clear(); «this.c.get('x')»; } } }`,
    "safe",
  ],
  [
    `class C { a: Rates = new Map(); b: Rates = new Map(); g() { this.b = this.a; } f() { for (const n of turns) { this.b.clear(); «this.a.get('x')»; } } }`,
    "assumes writing to `this.b` does not change `this.a`",
  ],
  [
    `interface Step { run(a: Rates): void } class Clear implements Step { run(a: Rates) { a.clear(); } } ${loop("a: Rates, step: Step", "", "step.run(a); «a.get('x')»")}`,
    "conflict",
  ],
];

const narrowing = [
  [loop("a?: string", "if (!a) return", "«a.trim()»"), true],
  [loop("a?: string", "", "if (a) «a.trim()»"), false],
  [loop("a: string | number", "", "switch (typeof a) { case 'string': «a.trim()» }"), false],
  [loop("a: any", "", "if (Array.isArray(a)) «a.join()»"), false],
  [loop("a: { b?: string }", "const ok = a.b !== undefined", "if (n > 0 && a.b) «a.b.trim()»"), false],
  [loop("a: string", "", "if (a.length > n) «a.trim()»"), true],
  [`declare function check(x: unknown): asserts x; ${loop("a?: string", "", "check(a); «a.trim()»")}`, false],
];

const { analysis, nodeOf } = compile(
  [...invariance, ...narrowing].map(([snippet]) => snippet),
  { prelude },
);

describe("invariance", () => {
  test.each(invariance)("%s", (snippet, verdict) => {
    const node = nodeOf(snippet);
    expect(verdictOf(unchangedIn(analysis, node, loopsAround(analysis, node)[0]))).toBe(verdict);
  });

  test.each(narrowing)("are the types the same before the loop in %s", (snippet, expected) => {
    const node = nodeOf(snippet);
    expect(canRunBefore(analysis, node, anchorOf(loopsAround(analysis, node)[0].node)).keepsNarrowing).toBe(expected);
  });
});
