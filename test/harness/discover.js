// Finds the fixtures and reads their headers. fixtures/README.md describes the format.
import fs from "node:fs";
import path from "node:path";
import { fixturesFolder, repository } from "./compile.js";

const SOURCE = /(?<!\.expected)\.[cm]?[jt]sx?$/;
const NOT_FIXTURES = new Set(["node_modules", "support", "demo", "servers", "traps"]);
const FIELDS = ["expect", "meter", "says", "with", "breaks", "settings", "options"];

/** Each fixture lies in the folder that says what becomes of it. */
export const OUTCOMES = ["safe", "unsafe", "manual", "unchanged"];

const read = (file) => fs.readFileSync(file, "utf8");

export function expectedPathOf(file) {
  return file.replace(/\.\w+$/, ".expected$&");
}

function entriesOf(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !NOT_FIXTURES.has(name));
}

function readHeader(entry, text) {
  const comments = /^(?:#!.*\r?\n)?((?:\/\/.*\r?\n)*)/.exec(text)[1];
  const key = `(?:${FIELDS.join("|")})`;
  const field = new RegExp(`(?<=^// |; )(${key}): (.*?)(?=; ${key}: |\\r?$)`, "gm");
  const header = Object.fromEntries([...comments.matchAll(field)].map(([, name, value]) => [name, value]));
  if (!header.expect) throw new Error(`${entry} does not start with a line such as "// expect: none"`);
  return {
    ...header,
    with: header.with?.split(/,\s*/) ?? [],
    settings: JSON.parse(header.settings ?? "{}"),
    options: JSON.parse(header.options ?? "{}"),
  };
}

function readFixture(place, entry, files) {
  const name = path.relative(fixturesFolder, place).replaceAll(path.sep, "/").replace(SOURCE, "");
  const sources = new Map(files.map((file) => [file, read(file)]));
  const folders = name.split("/").slice(0, -1);
  const [subject, outcome] = [folders.slice(0, -1).join("/"), folders.at(-1)];
  if (!OUTCOMES.includes(outcome)) throw new Error(`${name} is not in a folder named ${OUTCOMES.join(", ")}`);
  return { name, subject, outcome, entry, sources, ...readHeader(entry, sources.get(entry)) };
}

export function fixturesIn(folder) {
  const entries = entriesOf(folder);
  const main = entries.find(({ name }) => name.startsWith("main.") && SOURCE.test(name));
  if (main) {
    const files = fs.readdirSync(folder, { recursive: true }).filter((name) => SOURCE.test(name));
    const paths = files.map((name) => path.join(folder, name));
    return [readFixture(folder, path.join(folder, main.name), paths)];
  }
  return entries.flatMap((entry) => {
    const place = path.join(folder, entry.name);
    if (entry.isDirectory()) return fixturesIn(place);
    return SOURCE.test(entry.name) ? [readFixture(place, place, [place])] : [];
  });
}

/** The name of a fixture, given without its outcome: `batch-write/prisma` is `batch-write/safe/prisma`. */
export function fixtureNamed(name) {
  const names = OUTCOMES.map((outcome) => path.posix.join(path.dirname(name), outcome, path.basename(name)));
  return names.find((each) => fs.existsSync(path.join(fixturesFolder, `${each}.ts`)));
}

/** The `diff` block of a transform's page, under the configuration in its first `json` block. */
function exampleOf(transform) {
  const page = path.join(repository, "transforms", transform, "README.md");
  const text = fs.existsSync(page) ? read(page) : "";
  const lines = /^```diff\n([^]*?)^```/m.exec(text)?.[1].split("\n");
  if (!lines) return [];
  const without = (sign) => lines.flatMap((line) => (line[0] === sign ? [] : line.slice(1))).join("\n");
  const file = path.join(fixturesFolder, transform, "readme-example.ts");
  const settings = JSON.parse(/^```json\n([^]*?)^```/m.exec(text)?.[1] ?? "{}");
  const sources = new Map([[file, without("+")]]);
  return [
    { name: `${transform}/README`, subject: transform, sources, shown: without("-"), settings, options: {}, with: [] },
  ];
}

/** Every folder of fixtures, and every transform even if it has none. */
export function discoverFolders(transformNames) {
  const folders = entriesOf(fixturesFolder).filter((entry) => entry.isDirectory());
  return [...new Set([...transformNames, ...folders.map(({ name }) => name)])].sort().map((name) => ({
    name,
    transforms: transformNames.includes(name) ? [name] : transformNames,
    load: () => [...fixturesIn(path.join(fixturesFolder, name)), ...exampleOf(name)],
  }));
}
