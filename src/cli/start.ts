// Runs the command line in this process.
import { Console } from "node:console";
import { ExitCode } from "./exit-code.js";
import { main } from "./main.js";

/** A reader that has had enough (`| head`) closes the pipe; the run ends as it would have. */
function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") return;
  process.stderr.write(`error: could not write the output: ${error.message}\n`);
  process.exit(ExitCode.failed);
}

// A configuration file or a transform of the user's may log, and stdout is for the diff or the report alone.
globalThis.console = new Console(process.stderr);
process.stdout.on("error", onOutputError);
process.stderr.on("error", () => {});
const code = await main(process.argv.slice(2), process, async () => (await import("./warm-up.js")).warmUp());
// To end by running out of work would first take the compiler's heap apart, for up to half a second.
for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write("", flushed));
process.exit(code);
