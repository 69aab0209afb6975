// Programs as a fast-check arbitrary. One shrinks by losing statements, blocks, helpers and parameters.
import fc from "fast-check";

const PLAIN_STYLE = { hasSemicolons: true, indent: "  ", newline: "\n" };
const opens = (line) => line.endsWith("{");
const closes = (line) => /^(?:return .*\n)?\}/.test(line);

function endOfBlock(lines, start) {
  let depth = 0;
  return lines.findIndex((line, i) => i >= start && (depth += Number(opens(line)) - Number(closes(line))) === 0);
}

function* shorterLists(lines) {
  for (const [start, line] of lines.entries()) {
    if (closes(line)) continue;
    const end = endOfBlock(lines, start);
    yield lines.toSpliced(start, end - start + 1);
    if (end === start) continue;
    const firstEnd = lines.findIndex((other, i) => i > start && i < end && /^\} .*\{$/.test(other));
    yield lines.toSpliced(start, end - start + 1, ...lines.slice(start + 1, firstEnd < 0 ? end : firstEnd));
  }
}

function* smallerPrograms(program) {
  for (const key of ["body", "helpers", "patches", "globals"]) {
    for (const lines of shorterLists(program[key])) yield { ...program, [key]: lines };
  }
  for (const input of program.inputs) yield { ...program, inputs: program.inputs.filter((other) => other !== input) };
  if (program.hasHelperFile) yield { ...program, hasHelperFile: false };
  if (program.style !== PLAIN_STYLE) yield { ...program, style: PLAIN_STYLE };
}

export class Programs extends fc.Arbitrary {
  /** `generateFrom` makes a program from an integer. */
  constructor(generateFrom) {
    super();
    this.generateFrom = generateFrom;
  }

  generate(random) {
    return new fc.Value(this.generateFrom(random.nextInt()), undefined);
  }

  canShrinkWithoutContext() {
    return true;
  }

  shrink(program) {
    return new fc.Stream(smallerPrograms(program)).map((smaller) => new fc.Value(smaller, undefined));
  }
}
