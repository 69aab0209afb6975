// Runs the command line in this process.
import { Console } from "node:console";
import fs from "node:fs";
import { attempt } from "../attempt.js";
import { end, fail, watchEndings } from "./endings.js";
import type { Host, Output } from "./host.js";
import { main } from "./main.js";

/** A reader that has had enough (`| head`) closes the pipe; the run ends as it would have. */
function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") fail(`could not write the output: ${error.message}`);
}

/** Node's own stream for a file takes a short write, as on a full disk, for a whole one. */
const fileOutput: Output = {
  write(chunk) {
    try {
      fs.writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      onOutputError(error as NodeJS.ErrnoException);
    }
  },
};

// Without `bigint`, the answer stays in a buffer that `realpathSync` reads. After a pipe's, Node stops following the
// links that pnpm installs, and ts-morph no longer finds its own dependencies.
const writesToFile = attempt(() => fs.fstatSync(process.stdout.fd, { bigint: true }).isFile());

const host: Host = {
  get stdin() {
    return process.stdin;
  },
  stdout: writesToFile ? fileOutput : process.stdout,
  stderr: process.stderr,
  env: process.env,
  cwd: () => process.cwd(),
};

watchEndings();
// A configuration file or a transform of the user's may log, and stdout is for the diff or the report alone.
globalThis.console = new Console(process.stderr);
process.stdout.on("error", onOutputError);
process.stderr.on("error", () => {});
await end(await main(process.argv.slice(2), host, async () => (await import("./warm-up.js")).warmUp()));
