// Shapes that make a careless analysis quadratic, or overflow its stack, at two sizes a factor of ten apart.
import { writeFiles } from "./support/inputs.js";
import { codemod, measure, printTable, ratio, scratchFolder } from "./support/measure.js";

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const loop = (value) => `  for (const item of items) total += item * ${value};`;
const keysOf = (index) => `Object.keys(rates).length + ${index}`;
const summing = (name, body) => `export function ${name}(items: number[], rates: Record<string, number>): number {
  let total = 0;
${body}
  return total;
}`;

const shapes = [
  [
    "loops in one function",
    2000,
    (size) =>
      summing(
        "sum",
        lines(size, (index) => loop(keysOf(index))),
      ),
  ],
  [
    "helpers in a chain",
    5000,
    (size) => `function step0(rates: object): number { return Object.keys(rates).length; }
${lines(size, (index) => `function step${index + 1}(rates: object): number { return step${index}(rates) + 1; }`)}
${summing("sum", loop(`step${size}(rates)`))}`,
  ],
  ["findings in a file", 1000, (size) => lines(size, (index) => summing(`sum${index}`, loop(keysOf(index))))],
];

function jobFor(source) {
  const compilerOptions = { strict: true, target: "es2022", lib: ["es2022"], types: [] };
  const cwd = writeFiles(scratchFolder(), { "tsconfig.json": { compilerOptions }, "a.ts": source });
  return codemod(cwd, ["--dry-run"], /^@@/m);
}

const rows = shapes.map(([name, size, sourceOf]) => {
  const jobs = { one: jobFor(sourceOf(1)), tenth: jobFor(sourceOf(size / 10)), full: jobFor(sourceOf(size)) };
  const { one, tenth, full } = measure(jobs);
  const times = [one, tenth, full].map(({ seconds }) => `${seconds.toFixed(2)} s`);
  return [`${size} ${name}`, ...times, ratio(full.seconds, tenth.seconds), `${Math.round(full.megabytes)} MB`];
});
printTable(["shape", "size 1", "a tenth", "full size", "full ÷ tenth", "peak memory"], rows);
