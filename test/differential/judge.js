// Rewrites a batch of programs in one run of the tool, and finds what went wrong with each.
import path from "node:path";
import { typeErrors } from "../harness/compile.js";
import { compile } from "./load.js";
import { observe, supportFolder } from "./observe.js";
import { render } from "./render.js";

const RUNS = 6;
const TURNS = 400;
/** A second run nearly repeats the last pass of the first, so one program in this many gets it. */
const SECOND_RUN_EVERY = 4;
const compilerOptions = {
  target: "es2022",
  lib: ["es2023"],
  module: "preserve",
  strict: true,
  noUnusedLocals: false,
  types: [],
  experimentalDecorators: true,
  useDefineForClassFields: false,
  jsx: "react",
  jsxFactory: "h",
  jsxFragmentFactory: "Fragment",
  skipLibCheck: true,
};

const pathOf = (file) => path.join(supportFolder, file);
const sourcesOf = (cases, side) =>
  new Map(cases.flatMap((each) => [...each[side]].map(([file, text]) => [pathOf(file), text])));

function rewrite({ run, unsafe }, options, sources) {
  return run({
    cwd: supportFolder,
    paths: [...sources.keys()],
    overlays: sources,
    compilerOptions,
    minImpact: "low",
    unsafe,
    ...(!unsafe && options),
  });
}

function compileAll(files) {
  const entries = [...files].map(async ([file, text]) => [`./${path.parse(file).name}`, await compile(text)]);
  return Promise.all(entries).then((all) => new Map(all));
}

/** Skipped work can no longer fail by accident, so the two runs need only agree up to the first accident. */
function agree(before, after) {
  // A `finally` and a second task may run before the error is seen.
  const accident = before.search(/^(?:(?:"disturbed"|\["finally",.*)\n)*accident: /m);
  return before === after || (accident >= 0 && after.startsWith(before.slice(0, accident)));
}

async function compareRuns({ program, transforms }, modules, database) {
  for (let run = 0; run < RUNS; run++) {
    const conditions = { seed: program.seed + run * 7919, turns: TURNS, database };
    const before = await observe(program, modules[0], { ...conditions, milliseconds: 250 });
    if (!before || (transforms.has("batch-write") && before.record.includes("QueryFailedError"))) continue;
    const after = await observe(program, modules[1], { ...conditions, turns: TURNS * 50 });
    if (agree(before.record, after?.record ?? "")) continue;
    const lines = [before.record, after?.record ?? "does not end"].map((record) => record.replaceAll("\n", " | "));
    return { kind: "behaviour", detail: `given  ${before.given}\nbefore ${lines[0]}\nafter  ${lines[1]}` };
  }
  return undefined;
}

function noteFaults(result, caseOf) {
  for (const kind of ["crashes", "withdrawn", "skipped"]) {
    for (const { file, transform = "", reason, stack } of result[kind]) {
      caseOf(file).failure ??= { kind, detail: `${transform}: ${stack ?? reason}` };
    }
  }
}

/**
 * Gives, for each program, its files `before` and `after`, the `transforms` that changed it, and any `failure`.
 * `tool` is `{ run, unsafe }`. Unsafe changes may alter behaviour, so those programs are not run.
 */
export async function judge(tool, programs, { database, options } = {}) {
  const cases = programs.map((program, index) => {
    const before = render(program, `p${index}`);
    return { program, before, after: new Map(before), transforms: new Set() };
  });
  const caseOf = (file) => cases[parseInt(path.basename(file).slice(1))];
  const first = await rewrite(tool, options, sourcesOf(cases, "before"));
  noteFaults(first, caseOf);
  for (const { file, newText } of first.files) caseOf(file).after.set(file, newText);
  for (const { file, selected, transform } of first.findings) if (selected) caseOf(file).transforms.add(transform);

  const changed = cases.filter(({ transforms, failure }) => transforms.size > 0 && !failure);
  const repeated = changed.filter(({ program }) => program.seed % SECOND_RUN_EVERY === 0);
  const second = repeated.length > 0 ? await rewrite(tool, options, sourcesOf(repeated, "after")) : undefined;
  if (second) noteFaults(second, caseOf);
  for (const { file, newText } of second?.files ?? []) {
    // The second run has fewer programs in its project, and so fewer accessors and writes to distrust.
    const [alone] = cases.length > 1 ? await judge(tool, [caseOf(file).program], { database, options }) : [];
    caseOf(file).failure ??= alone ? alone.failure : { kind: "second run", detail: newText };
  }
  if (tool.unsafe) return cases;

  const modules = await Promise.all(changed.map(({ before, after }) => Promise.all([before, after].map(compileAll))));
  for (const [index, each] of changed.entries()) {
    each.failure ??= await compareRuns(each, modules[index], database);
  }
  return cases;
}

/** The type errors of each program as generated. */
export function errorsOf(programs) {
  const cases = programs.map((program, index) => ({ files: render(program, `p${index}`) }));
  const errors = typeErrors(sourcesOf(cases, "files"), compilerOptions);
  return cases.map(({ files }) => [...files.keys()].flatMap((file) => errors.get(pathOf(file))));
}
