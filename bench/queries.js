// Queries and time on a PostgreSQL server: each loop as written, as the tool rewrites it, and as batched by hand.
// Needs Debian's `postgresql` package, or any `initdb` and `postgres` on the PATH.
import fs from "node:fs";
import path from "node:path";
import { run } from "../dist/src/index.js";
import "../scripts/generate-prisma.js";
import { startServer } from "../scripts/servers.js";
import { fixturesFolder } from "../test/harness/compile.js";
import { execute } from "../test/harness/execute.js";
import { printTable, ratio } from "./support/measure.js";

const folder = path.join(fixturesFolder, "support/databases/bench");
const [loopsFile, rewrittenFile, entry] = ["loops.ts", "rewritten.ts", "main.ts"].map((name) =>
  path.join(folder, name),
);

async function rewrittenLoops() {
  const { files } = await run({ cwd: folder, paths: [loopsFile], unsafe: true });
  return files[0].newText;
}

async function measurements() {
  const sources = new Map([
    [entry, fs.readFileSync(entry, "utf8")],
    [rewrittenFile, await rewrittenLoops()],
  ]);
  const server = await startServer("postgres");
  try {
    process.env.DATABASE_URL = server.url;
    const [{ outcome, output }] = await execute([{ entry, sources }], { timeout: 3_600_000 });
    if (!outcome.startsWith("returned")) throw new Error(outcome);
    return output.map((line) => JSON.parse(line.replace("stdout: ", "")));
  } finally {
    await server.stop();
  }
}

const milliseconds = ({ time }) => `${time.toFixed(time < 100 ? 2 : 0)} ms`;
const rows = (await measurements()).map(({ name, keys, before, after, byHand, inChunks }) => [
  name,
  keys.toLocaleString("en"),
  [before, after, byHand].map(({ queries }) => queries.toLocaleString("en")).join(" / "),
  ...[before, after, byHand].map(milliseconds),
  ratio(before.time, after.time),
  ratio(after.time, byHand.time),
  ratio(after.time, inChunks.time),
]);
const head = [
  "loop",
  "items",
  "queries",
  "before",
  "after",
  "by hand",
  "before ÷ after",
  "after ÷ by hand",
  "÷ by hand, 1,000 at a time",
];
printTable(head, rows);
