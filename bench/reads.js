// Time on a PostgreSQL server before and after parallel-reads and narrow-query: on loopback and 5 ms away, with 100 and
// 100,000 rows. Needs Debian's `postgresql` package, or any `initdb` and `postgres` on the PATH.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { run } from "../dist/src/index.js";
import "../scripts/generate-prisma.js";
import { startServer } from "../scripts/servers.js";
import { fixturesFolder } from "../test/harness/compile.js";
import { execute } from "../test/harness/execute.js";
import { printTable, ratio } from "./support/measure.js";

const LATENCY = 5;
const folder = path.join(fixturesFolder, "support/databases/bench");
const [readsFile, rewrittenFile, entry] = ["reads.ts", "reads-rewritten.ts", "time-reads.ts"].map((name) =>
  path.join(folder, name),
);

/** A relay that holds back what is sent to the server, so that each round trip takes that much longer. */
async function startRelay(url) {
  const target = new URL(url);
  const relay = net.createServer({ noDelay: true }, (client) => {
    const server = net.connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    client.on("data", (chunk) => setTimeout(() => server.write(chunk), LATENCY));
    client.on("close", () => server.destroy());
    for (const socket of [client, server]) socket.on("error", () => client.destroy());
    server.pipe(client);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  return { url: Object.assign(new URL(url), { port: relay.address().port }).href, stop: () => relay.close() };
}

async function measurements() {
  const { files } = await run({ cwd: folder, paths: [readsFile], only: ["parallel-reads", "narrow-query"] });
  const sources = new Map([
    [entry, fs.readFileSync(entry, "utf8")],
    [rewrittenFile, files[0].newText],
  ]);
  const server = await startServer("postgres");
  const relay = await startRelay(server.url);
  try {
    Object.assign(process.env, { DATABASE_URL: server.url, DISTANT_DATABASE_URL: relay.url });
    const [{ outcome, output }] = await execute([{ entry, sources }], { timeout: 3_600_000 });
    if (!outcome.startsWith("returned")) throw new Error(outcome);
    return output.map((line) => JSON.parse(line.replace("stdout: ", "")));
  } finally {
    relay.stop();
    await server.stop();
  }
}

const measured = await measurements();
const cell = ({ times: [before, after] }) => `${ratio(before, after)} (${before.toFixed(1)} ms)`;
const rows = [...new Set(measured.map(({ name }) => name))].map((name) => [
  name,
  ...measured.filter((each) => each.name === name).map(cell),
]);
console.log("Before ÷ after, and the time before.\n");
printTable(["read", "100 rows", `100 rows, +${LATENCY} ms`, "100,000 rows", `100,000 rows, +${LATENCY} ms`], rows);
