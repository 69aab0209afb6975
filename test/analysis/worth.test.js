import { describe, expect, test } from "vitest";
import { evidenceOf, Load, Scale, sizeOf, weightOf, worthOf } from "../../src/analysis/index.js";
import { isRebuilt } from "../../src/analysis/worth/rebuilds.js";
import { isSupportPath } from "../../src/analysis/worth/support-code.js";
import { ts } from "../../src/compiler/ts.js";
import { compile } from "./support.js";

const prelude = `
interface Order { id: number; lines: number[] }
declare const db: {
  findMany(options?: { take?: number; where?: object }): Promise<Order[]>;
  findFirst(): Promise<{ tags: string[] }>;
  page(): Promise<{ rows: Order[]; total: number }>;
  select(): { limit(count: number): Promise<Order[]> };
  sql(parts: TemplateStringsArray, ...values: unknown[]): Promise<Order[]>;
  transaction<T>(work: () => Promise<T>): Promise<T>;
};
declare const router: { post(handler: (input: { body: { ids: number[] } }) => unknown): void };
declare const settings: { hosts: string[] };
declare function cache<T>(work: T): T;
declare function mystery(): number[];
declare function Post(): MethodDecorator;
enum Role { Reader, Writer }`;

const nameIn = (scale, value) => Object.keys(scale).find((name) => scale[name] === value);
const casesOf = (table) => Object.entries(table).flatMap(([name, codes]) => codes.map((code) => [name, code]));

const sizes = casesOf({
  few: [
    `«[1, 2, 3]».length;`,
    `const kinds = ["a"]; if (mystery()) kinds.push("b"); «kinds».length;`,
    `«Object.values(Role)».length;`,
    `export function f(roles: Role[]) { «roles».length; }`,
    `export function f(point: { x: number; y: number }) { «Object.keys(point)».length; }`,
    `const both = [...[1, 2], 3].map(String); «both».length;`,
  ],
  small: [
    `«await db.findMany({ take: 10 })»;`,
    `const PAGE = 25; «await db.select().limit(PAGE)»;`,
    `«(await db.findMany()).slice(0, 5)»;`,
    `for (const order of await db.findMany()) «order.lines».length;`,
    `const { tags } = await db.findFirst(); «tags».length;`,
    `«settings.hosts».length;`,
    `export function omit(...keys: string[]) { «keys».length; }`,
    `async function timed<T>(work: () => Promise<T>) { return await work(); } «await timed(() => db.findMany({ take: 10 }))»;`,
    `router.post(({ body }) => «body.ids».length);`,
    `function save(ids: number[]) { «ids».length; } router.post(({ body }) => save(body.ids));`,
    `export class Orders { @Post() save(ids: number[]) { «ids».length; } }`,
    `export async function POST(request: Request) { «await request.json()»; }`,
    `export function f(searchParams: { get(name: string): string }) { «JSON.parse(decodeURIComponent(searchParams.get("ids")))»; }`,
    `function f(ids: number[]) { «ids».length; } f([1, 2]);`,
    `export function f(route: { needs: string[] }[]) { «route[0].needs».length; }`,
    `export function f(title: string) { «title.split(" ")».length; }`,
  ],
  unknown: [
    `«mystery()».length;`,
    `const found: number[] = []; cache(found); «found».length;`,
    `function f(ids: number[]): number { return f(«ids») + 1; } f(mystery());`,
  ],
  open: [
    `export function f(ids: number[]) { «ids.filter(Boolean)».length; }`,
    `export function f(text: string) { «text.split("\\n")».length; }`,
    `export function f(text: string) { «text.split(/\\r?\\n/)».length; }`,
    `export function f({ id, orders }: { id: number; orders: Order[] }) { «orders».length; }`,
    `function inner(ids: number[]) { «ids».length; } export function outer(all: number[]) { inner(all); }`,
  ],
  large: [
    `«await db.findMany()»;`,
    `«await db.findMany({ take: 5000 })»;`,
    `const { rows } = await db.page(); «rows.map((row) => row.id)».length;`,
    `const [, orders] = await Promise.all([db.findFirst(), db.findMany()]); «orders».length;`,
    `const ids = []; for (const order of await db.findMany()) ids.push(order.id); «ids».length;`,
    `let all: Order[] = []; while (mystery()) all = all.concat(await db.findMany({ take: 50 })); «all».length;`,
    `function f(orders: Order[]) { «orders».length; } f([]); f(await db.findMany());`,
    `function f({ orders }: { orders: Order[] }) { «orders».length; } f({ orders: await db.findMany() });`,
    `const load = cache(async () => db.transaction(() => db.findMany())); «await load()»;`,
    `db.findMany().then((orders) => «orders».length);`,
    `class Shop { orders: Order[] = []; async load() { this.orders = await db.findMany(); } f() { «this.orders».length; } }`,
    `export function f(text: string) { «JSON.parse(text).orders».length; }`,
    `«await (await fetch("/orders")).json()»;`,
    `const range = (n: number) => Array.from({ length: n }, (_, i) => i); «range(500)».length;`,
  ],
});

const weights = casesOf({
  trivial: [`const isNew = (order: Order) => order.id < 0; export const f = (order: Order) => «isNew(order)»;`],
  light: [
    `export const f = (title: string) => «/^a/.test(title.toUpperCase())»;`,
    `const has = (all: number[], one: number) => all.some((each) => each === one); «has([1, 2], 2)»;`,
  ],
  shortWalk: [`export const f = (order: Order) => «order.lines.map(String)»;`],
  walk: [`const list = mystery(); «list.filter(Boolean)»;`],
  unseen: [`«mystery()»;`],
  heavy: [
    `const show = (order: Order) => JSON.stringify(order); export const f = (order: Order) => «show(order)»;`,
    `«new Intl.Collator("de")»;`,
    `const orders = await db.findMany(); «orders.some((order) => order.id > 2)»;`,
  ],
  roundTrip: [`const load = async () => db.findMany(); «await load()»;`],
});

const search = "ids.filter((id) => «known».includes(id));";
const rebuilds = casesOf({
  true: [
    `export function f(known: number[]) { cache((ids: number[]) => { ${search} }); }`,
    `export function f(known: number[], all: number[][]) { for (const ids of all) { ${search} } }`,
    `export function f(known: number[], ids: number[]) { ${search} f(known, ids.slice(1)); }`,
    `export function g(known: number[]) { function f(ids: number[]) { ids.filter((id) => «known».includes(id)); } cache(() => f([1])); }`,
    `export function f(known: number[], ids: number[], all: { known: number[] }) { ids.filter((id) => «known».includes(id)); f(all.known, ids, all); }`,
    `const known = mystery(); function f(ids: number[]) { ${search} } [[1]].forEach((ids) => f(ids));`,
  ],
  false: [
    `export function f(known: number[], ids: number[]) { ${search} }`,
    `export function f(all: number[][], ids: number[]) { for (const known of all) { ${search} } }`,
    `export function f(known: number[]) { Promise.resolve([1]).then((ids) => { ${search} }); }`,
    `function f(known: number[], ids: number[]) { ${search} } [[1]].forEach((each) => f(each, [2]));`,
  ],
});

const joins = casesOf({
  low: [
    `export async function f(shopId: number) { «await db.findMany({ where: { shopId } })»; }`,
    `«await db.findMany({ take: 200 })»;`,
    `export async function POST(request: { take: number }) { «await db.findMany({ take: request.take })»; }`,
    "export async function page(size: number) { «await db.sql`SELECT * FROM orders LIMIT ${size}`»; }",
    `export async function f(isValid: boolean) { if (!isValid) { const all = «await db.findMany()»; throw new Error(all.join()); } }`,
  ],
  high: [`«await db.findMany({ where: { isOpen: true } })»;`, `«await db.findMany({ take: 2000 })»;`],
});

const reorderings = casesOf({
  medium: [
    `export function f(ids: number[], isOpen: boolean) { return ids.some(Boolean) && «isOpen»; }`,
    `export function f(ids: number[], isShut: boolean) { if (ids.some(Boolean) || «isShut») return; }`,
  ],
  low: [
    `export function f(ids: number[], isShut: boolean) { if (ids.some(Boolean) || «isShut») throw new Error(); }`,
    `export function f(ids: number[], order?: Order) { return ids.some(Boolean) && «order»; }`,
    `export function f(ids: number[], order?: Order) { return ids.some(Boolean) || «!order»; }`,
  ],
});

const declarations = casesOf({
  low: [
    `export function f(order: { id: number; tags: string }) { «order.tags.split(",")».length; }`,
    `export function f(order: { id: number; tags: string }) { «JSON.parse(order.tags)».length; }`,
    `«Object.keys((await (await fetch("/orders")).json())[0])».length;`,
  ],
  medium: [
    `export function f(order: Order) { «order.lines.map(String)».length; }`,
    `export function f(order: Order, text: string) { String(«text ? text.split(",") : order.lines»); }`,
  ],
});

const snippets = [...reorderings, ...declarations, ...joins, ...sizes, ...weights, ...rebuilds].map(([, code]) => code);
const { analysis, nodeOf } = compile(snippets, { prelude });

describe("sizeOf", () => {
  test.each(sizes)("%s: %s", (scale, code) => {
    expect(nameIn(Scale, sizeOf(analysis, nodeOf(code)).scale)).toBe(scale);
  });

  test("says where a list comes from", () => {
    const code = `function f(orders: Order[]) { «orders».length; } f([]); f(await db.findMany());`;
    expect(evidenceOf(analysis, sizeOf(analysis, nodeOf(code)))).toMatch(
      /^`orders` comes from `findMany\(\)` at case\d+\.ts:17$/,
    );
  });
});

test.each(weights)("weightOf gives %s: %s", (load, code) => {
  expect(nameIn(Load, weightOf(analysis, nodeOf(code)).load)).toBe(load);
});

test.each(rebuilds)("isRebuilt gives %s: %s", (answer, code) => {
  const list = nodeOf(code);
  expect(String(isRebuilt(analysis, list, ts.findAncestor(list, ts.isExpressionStatement)))).toBe(answer);
});

test.each(declarations)("making a declaration a Set, for a small loop, is %s: %s", (impact, code) => {
  const list = nodeOf(code);
  const impactFor = (scale) =>
    worthOf(analysis, { kind: "indexes", list, lookups: { scale, origin: "is given", node: list } }).impact;
  expect([impactFor(Scale.small), impactFor(Scale.large)]).toEqual([impact, "medium"]);
});

test.each(reorderings)("putting the marked test first is %s: %s", (impact, code) => {
  const cheap = nodeOf(code);
  expect(worthOf(analysis, { kind: "reorders", work: cheap.parent.left, cheap }).impact).toBe(impact);
});

test.each(joins)("an index of several lines, for a large loop, is %s: %s", (impact, code) => {
  const list = nodeOf(code);
  const lookups = { scale: Scale.large, origin: "is given", node: list };
  expect(worthOf(analysis, { kind: "indexes", list, lookups }, "block").impact).toBe(impact);
});

test("a Set beside the rows of certain keys is low, and a Map of them is not", () => {
  const list = nodeOf(joins[0][1]);
  const gain = { kind: "indexes", list, lookups: { scale: Scale.large, origin: "is given", node: list } };
  expect([true, false].map((isTest) => worthOf(analysis, { ...gain, isTest }, "line").impact)).toEqual(["low", "high"]);
});

test.each([
  ["medium", { kept: 2, width: 12, rows: "many" }],
  ["medium", { kept: 0, width: 12, rows: "counted" }],
  ["low", { kept: 2, width: 12, rows: "many", hasRelations: true }],
  ["low", { kept: 2, width: 12, rows: "one" }],
  ["low", { kept: 2, width: 12, rows: "related" }],
  ["low", { kept: 2, width: 5, rows: "many" }],
  ["low", { kept: 5, width: 40, rows: "many" }],
])("selecting columns is %s: %o", (impact, selection) => {
  expect(worthOf(analysis, { kind: "selects", query: nodeOf(joins[0][1]), ...selection }).impact).toBe(impact);
});

test("support code is known by its path", () => {
  const support = [
    "a.test.ts",
    "src/a.e2e-spec.ts",
    "src/__tests__/a.ts",
    "db/migrations/1.js",
    "prisma/seed.ts",
    "scripts/backfill.ts",
    "routes/storybook.select/route.tsx",
  ];
  const others = [
    "src/contest.ts",
    "src/latest/a.ts",
    "src/test-results.ts",
    "src/seedling.ts",
    "src/api-spec/a.ts",
    "src/transcripts/a.ts",
  ];
  expect([...support, ...others].filter(isSupportPath)).toEqual(support);
});
