// A small project in which each part has several versions, and each version changes the findings in some other file.
import fs from "node:fs";
import path from "node:path";

const config = (options) => ({ compilerOptions: { strict: true, lib: ["es2015"], types: [], ...options } });
let functions = 0;
const loopOver = (top, parameter, value) => `${top}
export function sum${functions++}(prices: number[], ${parameter}): number {
  let total = 0;
  for (const price of prices) total += price * ${value};
  return total;
}
`;
const sized = (before = "") =>
  `export function size(rates: object): number {\n  ${before}\n  return Object.keys(rates).length;\n}\n`;
const [PURE, IMPURE] = [sized(), `let calls = 0;\n${sized("calls++;")}`];
const OPAQUE = `declare function tell(): void;\n${sized("tell();")}`;
const keyed = (type) => `export type Rates = ${type};\n`;
const [MAP, OWN] = ["Map<string, number>", "{ get(key: string): number | undefined }"];
const LOOKUP = '(rates.get(JSON.stringify(["a"])) ?? Object.keys(rates).length)';
const GET = '(rates.get("a") ?? 1)';

/** By part, its versions: the files that each has. A function stands for a symbolic link to what it returns. */
export const PARTS = {
  tsconfig: [
    { "tsconfig.json": config({ paths: { "~/*": ["./src/one/*"] } }) },
    { "tsconfig.json": config({ paths: { "~/*": ["./src/two/*"] } }) },
    { "tsconfig.json": { extends: "./base.json", exclude: ["src/uses-class.ts"] }, "base.json": config({}) },
    { "tsconfig.json": { extends: "./base.json" }, "base.json": config({ lib: ["es5"] }) },
  ],
  ignored: [{}, { ".gitignore": "uses-helper.ts\n" }],
  user: [
    { "src/uses-helper.ts": loopOver('import { size } from "./barrel";', "rates: object", "size(rates)") },
    { "src/uses-helper.ts": loopOver('\n\nimport { size } from "./barrel";', "rates: object", "size(rates)") },
    { "src/renamed.ts": loopOver('import { size } from "./barrel";', "rates: object", "size(rates)") },
    { "src/uses-helper.ts": "export function (" },
  ],
  barrel: [{ "src/barrel.ts": 'export * from "./helper";\n' }, { "src/barrel.ts": 'export * from "./two/size";\n' }],
  helper: [
    { "src/helper/index.ts": PURE },
    { "src/helper/index.ts": IMPURE },
    { "src/helper/index.ts": OPAQUE },
    { "src/helper/index.ts": PURE, "src/helper.ts": IMPURE },
    { "src/helper.ts": () => "one/size.ts" },
    { "src/helper.ts": () => "two/size.ts" },
    {},
  ],
  installed: [
    { "node_modules/rates/index.d.ts": keyed(MAP) },
    { "node_modules/rates/index.d.ts": keyed(OWN) },
    {
      "node_modules/rates/index.d.ts": keyed(MAP),
      "node_modules/rates/v2.d.ts": keyed(OWN),
      "node_modules/rates/package.json": { types: "v2.d.ts" },
    },
    ...[MAP, OWN].map((type) => ({
      "node_modules/rates/index.d.ts": 'export * from "./inner";\n',
      "node_modules/rates/inner.d.ts": `export type Rates = Late;\ndeclare global {\n  type Late = ${type};\n}\n`,
    })),
    {},
  ],
  globals: [
    {},
    { "src/globals.d.ts": `type Table = ${MAP};\n` },
    { "src/globals.d.ts": `type Table = ${OWN};\n` },
    { "src/augments.ts": `export {};\ndeclare global {\n  type Table = ${MAP};\n}\n` },
  ],
  // From ten files with candidates on, a program starts without them.
  crowd: [
    {},
    Object.fromEntries(
      Array.from({ length: 6 }, (_, i) => [`src/crowd-${i}.ts`, loopOver("", `rates: ${MAP}`, LOOKUP)]),
    ),
  ],
  // Only once `words` has moved down does the next pass ask how large `rates` is. The file stays, as a new one is seen anyway.
  secondPass: ["", 'import { describe } from "./two-steps";\ndescribe({ a: 1 }, true);\n'].map((call) => ({
    "src/caller.ts": `${call}export {};\n`,
  })),
  stranger: [
    { "src/stranger.ts": "export const nothing = 0;\n" },
    { "src/stranger.ts": "export const nothing = 1;\n" },
    ...["", "calls++;"].map((effect) => ({
      "src/stranger.ts": `import { Meter } from "./meter";\nlet calls = 0;\nexport class Counting extends Meter {\n  size(rates: object): number {\n    ${effect}\n    return Object.keys(rates).length;\n  }\n}\n`,
    })),
    { "src/stranger.ts": "export {};\nlet calls = 0;\nObject.keys = () => [String(calls++)];\n" },
  ],
};

const FIXED = {
  "node_modules/.keep": "",
  "src/one/size.ts": PURE,
  "src/two/size.ts": IMPURE,
  "src/meter.ts":
    "export class Meter {\n  size(rates: object): number {\n    return Object.keys(rates).length;\n  }\n}\n",
  "src/two-steps.ts": `export function describe(rates: object, isWanted: boolean): string[] {
  const text = Object.keys(rates).join();
  const words = text.split(",").sort();
  if (!isWanted) return [];
  return words;
}
`,
  "src/uses-alias.ts": loopOver('import { size } from "~/size";', "rates: object", "size(rates)"),
  "src/uses-class.ts": loopOver(
    'import type { Meter } from "./meter";',
    "meter: Meter, rates: object",
    "meter.size(rates)",
  ),
  "src/uses-global.ts": loopOver("", "rates: Table", GET),
  "src/uses-package.ts": loopOver('import type { Rates } from "rates";', "rates: Rates", GET),
  "src/uses-nothing.ts": loopOver("", `rates: ${MAP}`, LOOKUP),
};

export const FETCHING = `type User = { id: number };
declare function fetchUser(id: number): Promise<User | undefined>;
declare function fetchUsers(ids: number[]): Promise<User[]>;
export async function load(ids: number[]): Promise<(User | undefined)[]> {
  const users: (User | undefined)[] = [];
  for (const id of ids) users.push(await fetchUser(id));
  return users;
}
`;

export const START = Object.fromEntries(Object.keys(PARTS).map((part) => [part, 0]));

function filesOf(state) {
  return state ? Object.assign({}, FIXED, ...Object.entries(state).map(([part, version]) => PARTS[part][version])) : {};
}

/** Takes a folder from one state to another as git does: a file that stays the same is not touched. */
export function checkOut(folder, from, to) {
  const [old, wanted] = [filesOf(from), filesOf(to)];
  for (const name of Object.keys(old)) if (old[name] !== wanted[name]) fs.rmSync(folder.at(name));
  for (const [name, content] of Object.entries(wanted).filter(([name, content]) => old[name] !== content)) {
    fs.mkdirSync(path.dirname(folder.at(name)), { recursive: true });
    if (typeof content === "function") fs.symlinkSync(content(), folder.at(name));
    else folder.write({ [name]: content });
  }
}
