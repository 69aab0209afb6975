import { describe, expect, test } from "vitest";
import { GLOBALS, folderOf, placesOf, projectOf, renaming, runIn, runOn, slowToFast, TSCONFIG } from "./support.js";

/** Answers from a list; an answer may be a function of the question. */
function answering(...answers) {
  const questions = [];
  const decide = async (question) => {
    questions.push({ ...question });
    const answer = answers.shift();
    return typeof answer === "function" ? answer(question) : { kind: answer };
  };
  return { decide, questions, asked: () => questions.map(({ finding }) => finding.code) };
}

const editing =
  (from, to) =>
  ({ preview: [{ path, after }] }) => ({ kind: "edit", texts: new Map([[path, after.replace(from, to)]]) });
const three = { "a.ts": "slow(1);\nslow(2);\nslow(3);\n" };

test("each question shows its change on top of those accepted", async () => {
  const { decide, questions } = answering("accept", "refuse", "accept");
  const result = await runOn(three, undefined, { decide });
  expect(result.texts["a.ts"]).toBe("fast(1);\nslow(2);\nfast(3);\n");
  expect(placesOf(result)).toEqual(["slow 1:1 selected", "slow 2:1 refused", "slow 3:1 selected"]);
  expect(questions[1]).toMatchObject({
    index: 2,
    total: 3,
    canUndo: true,
    preview: [{ file: "a.ts", before: "fast(1);\nslow(2);\nslow(3);\n", after: "fast(1);\nfast(2);\nslow(3);\n" }],
  });
});

test("a refused change is not offered again after its code is copied", async () => {
  const { decide, asked } = answering("refuse", "accept");
  const transforms = [renaming("old", "fast", { impact: "high" }), slowToFast];
  const result = await runOn({ "a.ts": "slow([0, old(1)]);\n" }, transforms, { decide });
  expect(asked()).toEqual(["old(1)", "slow([0, old(1)])"]);
  expect(result.texts["a.ts"]).toBe("fast([0, old(1)]);\n");
});

test("stop keeps what was accepted", async () => {
  const result = await runOn(three, undefined, answering("accept", "stop"));
  expect(result.texts["a.ts"]).toBe("fast(1);\nslow(2);\nslow(3);\n");
  expect(result.findings.map(({ status }) => status)).toEqual(["selected", "refused", "refused"]);
});

test("undo goes back within a pass", async () => {
  const review = answering("accept", "accept", "undo", "undo", "refuse", "accept", "refuse");
  expect((await runOn(three, undefined, review)).texts["a.ts"]).toBe("slow(1);\nfast(2);\nslow(3);\n");
  expect(review.questions.map(({ index }) => index)).toEqual([1, 2, 3, 2, 1, 2, 3]);
});

test("undo goes back to an earlier pass and an earlier project", async () => {
  const project = (name, text) => ({
    [`${name}/tsconfig.json`]: TSCONFIG,
    [`${name}/globals.d.ts`]: GLOBALS,
    [`${name}/a.ts`]: text,
  });
  const cwd = folderOf({ ...project("one", "slow(slow(1));"), ...project("two", "slow(2);") });
  const review = answering("accept", "accept", "undo", "undo", "refuse", "accept", "accept");
  expect((await runIn(cwd, undefined, review)).texts).toEqual({ "one/a.ts": "slow(fast(1));", "two/a.ts": "fast(2);" });
  expect(review.questions.map(({ index }) => index)).toEqual([1, 2, 3, 2, 1, 2, 3]);
});

test("ignore adds a comment that holds in the next run", async () => {
  const text = "slow(0);\r\nif (1) {\r\n\t// eslint-disable-next-line\r\n\tif (2) slow(1);\r\n}\r\nslow(2);\r\n";
  const { texts } = await runOn({ "a.ts": text }, undefined, answering("accept", "ignore", "accept"));
  expect(texts["a.ts"]).toBe(
    text.replace(/slow(?=\([02])/g, "fast").replace("\t//", "\t// codemod-ignore slow\r\n\t//"),
  );
  expect((await runOn(texts)).findings).toEqual([]);
});

test("an edit is checked, and asked about again if it fails", async () => {
  const review = answering(editing("fast(1)", "nope(1)"), editing("fast(1)", "// mine\nother(1)"), "refuse", "accept");
  const result = await runOn(three, undefined, review);
  expect(review.questions[1]).toMatchObject({ index: 1, problem: expect.stringContaining("nope") });
  expect(result.texts["a.ts"]).toBe("// mine\nother(1);\nslow(2);\nfast(3);\n");
  expect(placesOf(result)).toEqual(["slow 1:1 selected", "slow 2:1 refused", "slow 3:1 selected"]);
});

test("a hook that throws ends the run", async () => {
  const decide = () => Promise.reject(new Error("interrupted"));
  await expect(runOn(three, undefined, { decide })).rejects.toThrow("interrupted");
});

const textTransform = (apply) => ({ name: "mine", summary: "Renames.", apply: async (_, text) => apply(text) });

test("a text transform goes first, through the review, and may change types", async () => {
  const textTransforms = [textTransform((text) => text.replace("old", "slow").replace("other", "notYetDeclared"))];
  const cwd = projectOf({ "a.ts": "\nold(1);\nother(2);\n", "b.ts": "old(3);\n" });
  const result = await runIn(cwd, undefined, { textTransforms, ...answering("accept", "refuse", "accept") });
  expect(result.texts).toEqual({ "a.ts": "\nfast(1);\nnotYetDeclared(2);\n" });
  expect(placesOf(result)).toEqual(["mine 2:1 selected", "slow 2:1 selected", "mine 1:1 refused"]);
  expect(result.notices).toEqual([
    "mine adds type errors, the first in a.ts: TS2304: Cannot find name 'notYetDeclared'.",
  ]);
});

test("a text transform that breaks the syntax is withdrawn", async () => {
  const result = await runOn({ "a.ts": "other(1);" }, [], { textTransforms: [textTransform((text) => `${text} (`)] });
  expect(result).toMatchObject({ files: [], withdrawn: [{ transform: "mine" }] });
});

describe("round trips are asked first", () => {
  const unsafe = { safety: "unsafe", assumption: "assumes much", impact: "high" };
  const transforms = [
    slowToFast,
    renaming("other", "fast", unsafe),
    { ...renaming("old", "fast", unsafe), savesWaiting: true },
  ];
  const review = async (texts, ...answers) => {
    const files = Object.entries(texts).flatMap(([name, text]) => [
      [`${name}/tsconfig.json`, TSCONFIG],
      [`${name}/globals.d.ts`, GLOBALS],
      [`${name}/a.ts`, text],
    ]);
    const { decide, asked } = answering(...answers);
    const result = await runIn(folderOf(Object.fromEntries(files)), transforms, { decide, unsafe: true });
    return [asked().join(" "), ...Object.values(result.texts)];
  };
  const projects = { a: "slow(1); old(2);", b: "slow(3);", c: "old(4); slow(5);" };

  test("then the safe changes, then the unsafe", async () => {
    const answers = ["accept", "accept", "refuse", "accept"];
    expect(await review({ a: "other(1); slow(2); old(old(3));" }, ...answers)).toEqual([
      "old(old(3)) old(3) slow(2) other(1)",
      "fast(1); slow(2); fast(fast(3));",
    ]);
  });

  test("those of every project, and each once", async () => {
    expect(await review(projects, editing("2", "22"), "refuse", "accept", "accept", "accept")).toEqual([
      "old(2) old(4) slow(1) slow(3) slow(5)",
      "fast(1); fast(22);",
      "fast(3);",
      "old(4); fast(5);",
    ]);
  });

  test("undo goes back to the last question that was asked", async () => {
    expect(await review(projects, "accept", "refuse", "undo", "accept", "refuse", "stop")).toEqual([
      "old(2) old(4) slow(1) old(4) slow(1) slow(3)",
      "slow(1); fast(2);",
      "fast(4); slow(5);",
    ]);
  });
});
