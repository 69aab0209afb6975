// Runs a command with POSTGRES_URL, MARIADB_URL, REDIS_URL, REDIS_CLUSTER_URL and MONGODB_URL set to servers that
// last as long as it does.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { serverNames, startServer } from "./servers.js";

const [program, ...args] = process.argv.slice(2);
if (!program) {
  console.error("Usage: node scripts/with-servers.js COMMAND [ARGUMENTS…]");
  process.exit(2);
}

// An interrupt ends the command, not this process, which still has servers to stop.
const interrupt = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => interrupt.abort());

if (!serverNames.includes("mongodb")) console.error("mongod is not on the PATH, so there will be no MongoDB server.");

const starts = await Promise.allSettled(serverNames.map(startServer));
try {
  const env = { ...process.env };
  for (const [i, start] of starts.entries()) {
    if (start.status === "rejected") throw start.reason;
    env[`${serverNames[i].toUpperCase()}_URL`] = start.value.url;
  }
  const [code] = await once(spawn(program, args, { env, stdio: "inherit", signal: interrupt.signal }), "exit");
  process.exitCode = code ?? 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
} finally {
  await Promise.all(starts.map((start) => start.value?.stop()));
}
