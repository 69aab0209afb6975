// Starts PostgreSQL, MariaDB, Redis and MongoDB on loopback, with their data in a temporary folder.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

const run = promisify(execFile);
const HOST = "127.0.0.1";
const START_TIMEOUT_MS = 60_000;

/** Debian keeps the servers' programs off an ordinary user's PATH. */
function find(program) {
  const versions = fs.existsSync("/usr/lib/postgresql") ? fs.readdirSync("/usr/lib/postgresql") : [];
  const folders = [
    ...(process.env.PATH ?? "").split(path.delimiter),
    "/usr/sbin",
    ...versions.sort((a, b) => b - a).map((version) => `/usr/lib/postgresql/${version}/bin`),
  ];
  return folders.map((folder) => path.join(folder, program)).find((file) => fs.existsSync(file));
}

function locate(program, debianPackage) {
  const found = find(program);
  if (!found) throw new Error(`${program} is not installed. On Debian: apt-get install ${debianPackage}`);
  return found;
}

async function freePort() {
  const listener = net.createServer().listen(0, HOST);
  await once(listener, "listening");
  const { port } = listener.address();
  await promisify(listener.close.bind(listener))();
  return port;
}

/** PostgreSQL refuses to run as root, so root hands every server to `nobody`. */
function accountFor(folder) {
  if (process.getuid() !== 0) return {};
  const nobody = 65534;
  fs.chownSync(folder, nobody, nobody);
  return { uid: nobody, gid: nobody };
}

const recipes = {
  async postgres(folder, port, account) {
    const data = path.join(folder, "data");
    const setUp = ["-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"];
    await run(locate("initdb", "postgresql"), setUp, account);
    return {
      program: locate("postgres", "postgresql"),
      args: ["-D", data, "-h", HOST, "-p", port, "-k", folder, "-c", "fsync=off"],
      ready: /ready to accept connections/,
      // SIGTERM would wait for the clients to leave.
      signal: "SIGINT",
      url: `postgres://postgres@${HOST}:${port}/postgres`,
    };
  },
  async mariadb(folder, port, account) {
    const common = ["--no-defaults", `--datadir=${path.join(folder, "data")}`, "--innodb-log-file-size=16M"];
    const setUp = [...common, "--auth-root-authentication-method=normal"];
    await run(locate("mariadb-install-db", "mariadb-server"), setUp, account);
    const address = [`--bind-address=${HOST}`, `--port=${port}`, `--socket=${path.join(folder, "socket")}`];
    return {
      program: locate("mariadbd", "mariadb-server"),
      args: [...common, ...address, "--character-set-server=utf8mb4", "--innodb-flush-log-at-trx-commit=0"],
      ready: /ready for connections/,
      url: `mysql://root@${HOST}:${port}/test`,
    };
  },
  async redis(folder, port) {
    return {
      program: locate("redis-server", "redis-server"),
      args: ["--bind", HOST, "--port", port, "--dir", folder, "--save", ""],
      ready: /Ready to accept connections/,
      url: `redis://${HOST}:${port}`,
    };
  },
  /** One node in cluster mode. Its clients give it the slots. */
  async redis_cluster(folder, port) {
    const plain = await recipes.redis(folder, port);
    return { ...plain, args: [...plain.args, "--cluster-enabled", "yes", "--cluster-port", await freePort()] };
  },
  async mongodb(folder, port) {
    const address = ["--bind_ip", HOST, "--port", port, "--nounixsocket"];
    return {
      program: find("mongod"),
      args: [
        ...address,
        "--dbpath",
        folder,
        "--replSet",
        "test",
        "--setParameter",
        "shutdownTimeoutMillisForSignaledShutdown=0",
      ],
      ready: /Waiting for connections/,
      url: `mongodb://${HOST}:${port}/test?directConnection=true`,
    };
  },
};

/** Debian has no MongoDB, so that one may be missing. */
export const serverNames = Object.keys(recipes).filter((name) => name !== "mongodb" || find("mongod"));

async function untilReady(name, child, logFile, ready) {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    const log = fs.readFileSync(logFile, "utf8");
    if (ready.test(log)) return;
    if (hasEnded(child) || Date.now() > deadline) throw new Error(`${name} did not start:\n${log}`);
    await sleep(100);
  }
}

function hasEnded(child) {
  return child.exitCode !== null || child.signalCode !== null;
}

/** Starts one server, and gives its URL and the function that stops it and deletes its data. */
export async function startServer(name) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), `perf-codemod-${name}-`));
  let child, signal;
  async function stop() {
    if (child && !hasEnded(child)) await Promise.all([once(child, "exit"), child.kill(signal)]);
    fs.rmSync(folder, { recursive: true, force: true });
  }
  try {
    const account = { ...accountFor(folder), cwd: folder };
    const recipe = await recipes[name](folder, await freePort(), account);
    const logFile = path.join(folder, "log");
    const log = fs.openSync(logFile, "w");
    signal = recipe.signal;
    child = spawn(recipe.program, recipe.args, { ...account, stdio: ["ignore", log, log] });
    fs.closeSync(log);
    await untilReady(name, child, logFile, recipe.ready);
    return { url: recipe.url, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
