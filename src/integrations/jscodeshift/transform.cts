// The module that stock `jscodeshift -t` runs. jscodeshift passes all that is loaded after it through Babel, which
// would take minutes on the compiler, so the work is done in a thread that has no such hook.
/* eslint-disable @typescript-eslint/no-require-imports -- jscodeshift loads a transform as CommonJS. */
import path = require("node:path");
import threads = require("node:worker_threads");
import type { Answer, Batch, Flags, SourceFile } from "./worker.js" with { "resolution-mode": "import" };

interface Api {
  report(message: string): void;
}

interface OpenBatch {
  readonly files: SourceFile[];
  readonly answers: Promise<Answer[]>;
}

/** jscodeshift offers many files at once; those that come within this time share one program. */
const GATHER_MS = 50;
let open: OpenBatch | undefined;
let previous: Promise<unknown> = Promise.resolve();

function runInThread(workerData: Batch): Promise<Answer[]> {
  return new Promise((resolve, reject) => {
    new threads.Worker(path.join(__dirname, "worker.js"), { workerData })
      .once("message", resolve)
      .once("error", reject);
  });
}

function openBatch(flags: Flags): OpenBatch {
  const files: SourceFile[] = [];
  const gathered = new Promise((resolve) => setTimeout(resolve, GATHER_MS));
  const answers = Promise.allSettled([previous, gathered]).then(() => {
    open = undefined;
    return runInThread({ files, flags });
  });
  previous = answers;
  return { files, answers };
}

async function transform(file: SourceFile, api: Api, options: Flags = {}): Promise<string | undefined> {
  const { unsafe, only, skip, project, config } = options;
  open ??= openBatch({ unsafe, only, skip, project, config, minImpact: options["min-impact"] ?? options.minImpact });
  const index = open.files.push({ path: file.path, source: file.source }) - 1;
  const { source, remarks = [], error } = (await open.answers)[index] ?? {};
  for (const remark of remarks) api.report(remark);
  if (error) throw Object.assign(new Error(error), { stack: "" });
  return source;
}

export = transform;
