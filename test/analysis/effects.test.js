import { describe, expect, test } from "vitest";
import { Cost, effectsOf, freshnessOf, isOnlyRead, isPure } from "../../src/analysis/index.js";
import { compile, verdictOf } from "./support.js";

const prelude = `
  declare const list: number[], text: string, table: Map<string, number[]>, loose: any, rows: { tags: string[] }[];
  declare function opaque(value?: unknown): number;`;

const purity = [
  ["const n = «list.filter((x) => x > 0).length»", "safe"],
  ["const n = «[...list].sort()»", "safe"],
  ["const n = «list.sort()»", "conflict"],
  ["const n = «rows.map((row) => row.tags.pop())»", "conflict"],
  ["const n = «[...rows][0].tags.pop()»", "conflict"],
  ["const n = «new Map(rows.map((row, i) => [i, row])).get(0)!.tags.pop()»", "conflict"],
  ["const n = «Object.entries({ rows }).map(([, all]) => all.pop())»", "conflict"],
  ["const n = «list.reduce((all: number[], x) => { all.push(x); return all; }, [])»", "safe"],
  ["const n = «list.reduce((all: number[], x) => { all.push(x); return all; }, list)»", "conflict"],
  ["const n = «Math.random()»", "conflict"],
  ["declare const m: Pick<typeof table, 'get'>; const n = «m.get(text)»", "assumes `m.get()` has no side effects"],
  ["declare const m: Readonly<typeof table>; const n = «m.get(text)»", "safe"],
  ["const n = «new Date()»", "conflict"],
  ["const n = «new Date(text)»", "safe"],
  ["const n = «opaque(list)»", "assumes `opaque()` has no side effects"],
  ["const n = «opaque(() => list.pop())»", "conflict"],
  ["const n = «loose.toLowerCase()»", "assumes `loose` is a string"],
  ["const n = «(loose as string).toLowerCase()»", "assumes `loose` is a string"],
  ["const Math = { max: () => list.pop() }; const n = «Math.max()»", "conflict"],
  ["function f() { const own = { all: [] as number[] }; own.all.push(1); return own; } const n = «f()»", "safe"],
  ["function add(to: number[]) { to.push(1); } const n = «add([])»", "safe"],
  ["function add(to: number[]) { to.push(1); } const n = «add(list)»", "conflict"],
  ["function add(...all: number[][]) { all[1].push(1); } const n = «add([], list)»", "conflict"],
  ["function add(to = list) { to.push(1); } const n = «add()»", "conflict"],
  ["let memo: number[] | undefined; function f() { return (memo ??= []); } const n = «f()»", "conflict"],
  ["function depth(n: number): number { return n > 0 ? depth(n - 1) + 1 : 0; } const n = «depth(3)»", "safe"],
  [
    "function clear(t: { kids: any[] }) { t.kids.forEach(clear); t.kids = []; } const n = «clear({ kids: rows })»",
    "conflict",
  ],
  [
    "const even = (n: number): boolean => !n || odd(n - 1), odd = (n: number): boolean => even(n); const n = «even(2)»",
    "assumes `even()` has no side effects",
  ],
  ["const apply = (f: () => number) => f(); const n = «apply(() => 1)»", "safe"],
  ["const apply = (f: () => unknown) => f(); const n = «apply(() => list.pop())»", "conflict"],
  ["function f() { throw new Error(); } const n = «f()»", "conflict"],
  ["function f() { try { throw 1; } catch { return 2; } } const n = «f()»", "safe"],
  ["class P { constructor(public x: number) {} twice() { return this.x * 2; } } const n = «new P(1).twice()»", "safe"],
  ["class P { static made = 0; id = P.made++; } const n = «new P()»", "conflict"],
  ["class P { n = 0; toString() { return `${this.n++}`; } } declare const p: P; const n = «`${p}`»", "conflict"],
  ["declare const it: Iterable<number>; const n = «[...it]»", "conflict"],
  ["const n = «[...table.keys()]»", "safe"],
  ["import { slugify } from './slug'; const n = «slugify(text)»", "safe"],
  ["import { count } from './slug'; const n = «count()»", "conflict"],
];

const costs = [
  ["const n = «list.length > 1»", Cost.trivial],
  ["const n = «text === rows[0].tags[0]»", Cost.string],
  ["const n = «table.has(text)»", Cost.lookup],
  ["const n = «/a/.test(text)»", Cost.scan],
  ["function sum() { let n = 0; for (const x of list) n += x; return n; } const n = «sum()»", Cost.scan],
];

const hazards = [
  ["const n = «rows[0].tags»", true],
  ["for (let i = 0; i < rows.length; i++) void «rows[i].tags»;", false],
  ["const [first] = rows; const n = «first.tags»", true],
  ["const [«{ tags }»] = rows;", true],
  ["for (const [, «[first]»] of table);", false],
  ["const first = rows[0]; if (first) void «first.tags»;", false],
  ["const n = «table.get(text)!.length»", true],
  ["const n = «table.get(text)?.length»", false],
  ["const first = () => rows[0]; const n = «first().tags»", true],
  ["const pick = <T, K extends keyof T>(row: T, key: K) => «row[key]»;", false],
  ["const pick = <T, K extends keyof T>(rows: T[], key: K) => «rows[0][key]»;", true],
  ["const pick = <T, K extends keyof T>(row: T | null, key: K) => «row![key]»;", true],
  ["const n = «[rows[0]].map((row) => row.tags)»", true],
  ["const n = «text.padEnd(80 / list.length)»", true],
  ["const n = «text.padEnd(80)»", false],
  ["const f = (a: bigint, b: bigint) => «a << b»;", true],
  ["const first = rows[0]; if (first?.tags.length > 0) void «first.tags»;", false],
  ["const n = «new RegExp('a+', 'g')»", false],
  ["const n = «'a'.repeat(-1)»", true],
  ["const n = «(1).toLocaleString('en', { style: 'currency' })»", true],
  ["const n = «JSON.stringify(rows)»", false],
  ["interface T { next?: T } declare const t: T; const n = «JSON.stringify(t)»", true],
  ["const n = «JSON.stringify({ big: 1n })»", true],
  ["const f = () => «LATER.length»; const LATER = [1];", true],
  ["import { EARLY } from './cycle'; const f = () => «EARLY.length»;", true],
];

const freshness = [
  ["const n = «text.trim()»", "primitive"],
  ["const n = «table.get(text)»", "shared"],
  ["const n = «rows.filter(Boolean)»", "fresh"],
  ["const n = «rows.map((row) => ({ row }))»", "deepFresh"],
  ["const n = «table.values()»", "oneShot"],
  ["const n = «[...table.values()][0]»", "shared"],
  ["const n = «[...table.entries()][0]»", "deepFresh"],
  ["const copy = () => [...rows]; const n = «copy()»", "fresh"],
  ["const same = <T,>(x: T) => x; const n = «same(rows)»", "shared"],
];

const onlyRead = [
  ["function f() { const a = «[...list]»; return a.includes(1) && a.length; }", true],
  ["function f() { const a = «[...list]»; const b = a; b.pop(); }", false],
  ["function f() { const a = «[...list]»; a.forEach((_, __, all) => all.pop()); }", false],
  ["function f() { const a = «[...list]»; return a === list; }", false],
  ["function f() { return «[...list]»; }", false],
  ["const size = (a: number[]) => a.length; function f() { return size(«[...list]»); }", true],
  ["const same = (a: number[]) => a; function f() { same(«[...list]»).pop(); }", false],
];

const snippets = [purity, costs, hazards, freshness, onlyRead].flat().map(([snippet]) => snippet);
const cycle = snippets.findIndex((snippet) => snippet.includes("./cycle"));
const { analysis, nodeOf } = compile(snippets, {
  prelude,
  pure: ["slugify"],
  files: {
    "/slug.ts": "export declare function slugify(s: string): string; let n = 0; export const count = () => ++n;",
    "/cycle.ts": `import "./case${cycle}"; export const EARLY = [1];`,
  },
});

describe("effects", () => {
  test.each(purity)("purity of %s", (snippet, verdict) => {
    expect(verdictOf(isPure(effectsOf(analysis, nodeOf(snippet))))).toBe(verdict);
  });

  test.each(costs)("cost of %s", (snippet, cost) => {
    expect(effectsOf(analysis, nodeOf(snippet)).cost).toBe(cost);
  });

  test.each(hazards)("may %s throw by accident", (snippet, mayThrow) => {
    expect(effectsOf(analysis, nodeOf(snippet)).hazards.length > 0).toBe(mayThrow);
  });

  test.each(freshness)("freshness of %s", (snippet, expected) => {
    expect(freshnessOf(analysis, nodeOf(snippet))).toBe(expected);
  });

  test.each(onlyRead)("is the value only read in %s", (snippet, expected) => {
    expect(isOnlyRead(analysis, nodeOf(snippet))).toBe(expected);
  });

  test("sees a write, a read and a hazard at the end of a chain of 2,000 helpers", () => {
    const helpers = Array.from({ length: 2000 }, (_, i) => `function f${i}(a: number[]): void { f${i + 1}(a); }`);
    const snippet = `${helpers.join("\n")} function f2000(a: number[]): void { a.pop()!.toFixed(); } void «f0(list)»;`;
    const chain = compile([snippet], { prelude });
    const { writes, reads, hazards } = effectsOf(chain.analysis, chain.nodeOf(snippet));
    expect([writes, reads, hazards].map(({ length }) => length)).toEqual([1, 1, 1]);
  });
});
