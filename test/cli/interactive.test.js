import { describe, expect, test } from "vitest";
import { codemod, demoProject } from "./support.js";

const source = "query(1);\nsend(2);\nquery(3);\nslow(4);\n";

/** Answers one a line, and tells which of the calls were rewritten and which were asked about. */
async function review(answers, { flags = [], editor } = {}) {
  const project = demoProject({ "a.ts": source });
  const input = answers.map((answer) => `${answer}\n`).join("");
  const result = await codemod(project.root, ["-i", ...flags], { input, env: { EDITOR: editor } });
  const numbers = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]).join("");
  const text = project.read("a.ts");
  return { ...result, text, applied: numbers(text, /fast\((\d)/g), asked: numbers(result.stderr, /^a\.ts:(\d)/gm) };
}

describe("keys", () => {
  test.each([
    ["y n y n", "13", "1234"],
    ["YES no y\r n", "13", "1234"],
    ["a n", "134", "12"],
    ["a", "134", "12"],
    ["n a", "234", "12"],
    ["y d y", "14", "124"],
    ["y q", "1", "12"],
    ["y", "1", "12"],
    ["y u n y q", "2", "12123"],
    ["y y u u n q", "", "123212"],
    ["n d u y n n", "2", "124234"],
    ["a u n q", "", "1212"],
    ["u x  ? y q", "1", "12"],
  ])("%j applies [%s], having asked about [%s]", async (answers, applied, asked) => {
    expect(await review(answers.split(" "))).toMatchObject({ code: 0, applied, asked });
  });

  test("with --unsafe, a takes the unsafe ones too", async () => {
    expect(await review(["a"], { flags: ["--unsafe"] })).toMatchObject({ applied: "1234", asked: "1" });
  });

  test("i leaves a comment that keeps the finding away", async () => {
    const project = demoProject({ "a.ts": "slow();\n" });
    await codemod(project.root, ["-i"], { input: "i\n" });
    expect(project.read("a.ts")).toBe("// codemod-ignore demo\nslow();\n");
    expect((await codemod(project.root, ["--check"])).code).toBe(0);
  });
});

test("a question shows the change, why, and its assumption next to the prompt", async () => {
  const { stderr } = await review(["n", "q"]);
  expect(stderr.slice(stderr.indexOf("── 2"))).toMatchInlineSnapshot(`
    "── 2 of 4 ──────────────────────────────────────────────────────────────────────
    a.ts:2  waiting  unsafe, high impact
    query() waits
    Why: Calls the fast function.

    @@ -1,4 +1,4 @@
     query(1);
    -send(2);
    +fast(2);
     query(3);
     slow(4);

    UNSAFE: assumes \`send()\` has no effects
    Apply this change [y,n,a,d,i,e,u,q,?]? q

             safe  unsafe  manual
    waiting     2       1       -
    demo        1       -       -

    4 changes left in the review

    Changed 0 of 1 file.
    "
  `);
});

test("with --dry-run the accepted changes are the patch", async () => {
  const { stdout, text } = await review(["n", "y", "q"], { flags: ["--dry-run"] });
  expect(text).toBe(source);
  expect(stdout).toBe(
    "--- a/a.ts\n+++ b/a.ts\n@@ -1,4 +1,4 @@\n query(1);\n-send(2);\n+fast(2);\n query(3);\n slow(4);\n",
  );
});

describe("editing", () => {
  const replacing = (expression) =>
    `node -e 'const f = process.argv[1], text = fs.readFileSync(f, "utf8"); fs.writeFileSync(f, ${expression})'`;

  test("the edited result is applied, and the review goes on", async () => {
    const { text } = await review(["e", "y", "q"], { editor: replacing('"// mine\\n" + text') });
    expect(text).toBe("// mine\nfast(1);\nfast(2);\nquery(3);\nslow(4);\n");
  });

  test("an edit that does not compile is not taken", async () => {
    const { text, stderr } = await review(["e", "n", "q"], { editor: replacing('text + "nonsense();"') });
    expect(stderr).toContain("nonsense");
    expect(text).toBe(source);
  });

  test("and it is opened again, to be put right", async () => {
    const editor = replacing('text.includes("oops") ? text.replace("oops", "9") : text.replace("(1)", "(oops)")');
    expect((await review(["e", "e", "q"], { editor })).applied).toBe("9");
  });

  test("an emptied file is not taken", async () => {
    const { text, stderr } = await review(["e", "n", "q"], { editor: replacing('""') });
    expect([text, stderr]).toEqual([source, expect.stringContaining("The edited file is empty")]);
  });

  test("an editor that fails leaves the question open", async () => {
    expect(await review(["e", "y", "q"], { editor: "false" })).toMatchObject({
      applied: "1",
      stderr: expect.stringContaining("The editor (false) ended with exit code 1."),
    });
  });
});
