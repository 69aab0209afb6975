import Ajv from "ajv-draft-04";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { githubReport } from "../../src/report/github.js";
import { sarifReport } from "../../src/report/sarif.js";
import { codemod, demoProject } from "../cli/support.js";

const sarifSchema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
const source = 'fast("😀") + slow(1);\nrisky();\nhard();\ntiny();\nslow(1);\n';

async function sarifOf(files, folder = ".") {
  const { root } = demoProject(files);
  return JSON.parse((await codemod(path.join(root, folder), ["--check", "--format", "sarif"])).stdout);
}

describe("SARIF", () => {
  test("is valid, with rule help, escaped names and the skipped files", async () => {
    const log = await sarifOf({ "my src/é #1%.ts": source, "bad.ts": "slow(;" });
    const isUri = (text) => /^(?:[\w.~/:$&'()*+,;=@!-]|%[0-9A-F]{2})*$/.test(text);
    const formats = { uri: (text) => isUri(text) && URL.canParse(text), "uri-reference": isUri, "date-time": true };
    const validate = new Ajv({ strict: false, unicodeRegExp: false, formats }).compile(sarifSchema);
    validate(log);
    expect(validate.errors).toBeNull();

    const [{ tool, results, invocations }] = log.runs;
    expect(tool.driver.rules).toMatchObject([{ id: "demo", help: { text: "Calls the fast function." } }]);
    expect(results.map(({ level }) => level)).toEqual(["warning", "note", "note", "warning"]);
    expect(results[1].message.text).toContain("assumes `risky()` is pure");
    expect(decodeURIComponent(results[0].locations[0].physicalLocation.artifactLocation.uri)).toBe("my src/é #1%.ts");
    expect(invocations[0].toolExecutionNotifications[0].message.text).toContain("bad.ts");
  });

  test("a fix gives the change, and a manual finding has none", async () => {
    const { results } = (await sarifOf({ "a.ts": source })).runs[0];
    const [{ deletedRegion, insertedContent }] = results[0].fixes[0].artifactChanges[0].replacements;
    const line = source.split("\n")[deletedRegion.startLine - 1];
    const fixed =
      line.slice(0, deletedRegion.startColumn - 1) + insertedContent.text + line.slice(deletedRegion.endColumn - 1);
    expect(fixed).toBe('fast("😀") + fast(1);');
    expect(results[2].fixes).toBeUndefined();
  });

  test("code in a message reads as neither a link nor a placeholder", () => {
    const finding = { path: "/repo/a.ts", transform: "demo", code: "", message: "`on[kind](/a{0}/, { b })`" };
    const log = JSON.parse(sarifReport({ findings: [finding], notices: [], skipped: [], crashes: [] }, "/repo"));
    expect(log.runs[0].results[0].message.text).toBe("`on\\[kind\\](/a{{0}}/, { b })`");
  });

  test("fingerprints are distinct, and survive moved lines", async () => {
    const prints = async (text) =>
      (await sarifOf({ "a.ts": text })).runs[0].results.map((result) => result.partialFingerprints["perfCodemod/v1"]);
    const before = await prints(source);
    expect(new Set(before).size).toBe(4);
    expect(await prints(`// new\n\n${source.replace("risky()", "  risky( )")}`)).toEqual(before);
  });
});

describe("GitHub annotations", () => {
  test("name files from the top of the repository", async () => {
    const { root } = demoProject({ ".git/HEAD": "", "app/a.ts": "slow();\nrisky(\n);\ntiny();\n" });
    const { code, stdout } = await codemod(path.join(root, "app"), ["--check", "--format", "github"]);
    expect(code).toBe(1);
    expect(stdout.split("\n")).toEqual([
      "::warning file=app/a.ts,line=1,endLine=1,col=1,endColumn=7,title=demo (safe%2C medium impact)::slow() is slow; call fast()",
      "::notice file=app/a.ts,line=2,endLine=3,title=demo (unsafe%2C high impact)::risky() is slow%0AUnsafe: assumes `risky()` is pure",
      "",
    ]);
  });

  test("keep a name and a message as text", () => {
    const place = { path: "/repo/a,b::c\n.ts", line: 1, endLine: 2 };
    const finding = {
      ...place,
      transform: "demo",
      safety: "safe",
      impact: "high",
      message: "100%0A\r\n::error::\u001b",
    };
    expect(githubReport({ findings: [finding], skipped: [], crashes: [] }, "/repo")).toBe(
      "::notice file=a%2Cb%3A%3Ac%0A.ts,line=1,endLine=2,title=demo (safe%2C high impact)::100%250A%0D%0A::error::\\u001b\n",
    );
  });
});
