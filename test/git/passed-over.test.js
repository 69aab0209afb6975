// What `--staged` and `--since` do with changed files that are not for them.
import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { decode } from "../../src/project/encoding.js";
import { codemod, demoProject } from "../cli/support.js";

vi.mock("../../src/project/encoding.js", { spy: true });

/** Packets of an MPEG transport stream. */
const segment = (bytes, fill) => Buffer.alloc(bytes, Buffer.of(0x47, 0x40, 0x11, 0x10, 0x00, 0xff, fill));

function changed(before, after) {
  const project = demoProject(before);
  project.git("init", "-q");
  project.git("add", ".");
  project.git("commit", "-qm", "Start");
  project.write(after);
  project.git("add", ".");
  return project;
}

const scopes = [[["--staged"]], [["--since", "HEAD"]]];

test.each(scopes)("%s names video segments and huge files without decoding them", async (scope) => {
  const media = (fill) => ({
    "huge.ts": Buffer.alloc(5 << 20, `// ${fill}\n`),
    "long.ts": segment(1 << 20, fill),
    "short.ts": segment(20_000, fill),
  });
  const project = changed(media(1), { ...media(2), "a.ts": "slow();\n" });
  decode.mockClear();
  const { code, stdout } = await codemod(project.root, [...scope, "--format", "json"]);
  expect([code, project.read("a.ts")]).toEqual([0, "fast();\n"]);
  expect(JSON.parse(stdout).skipped).toEqual([
    { file: "huge.ts", reason: "larger than 4 MB" },
    { file: "long.ts", reason: expect.stringContaining("binary") },
    { file: "short.ts", reason: expect.stringContaining("binary") },
  ]);
  expect(decode).toHaveBeenCalled();
  expect(decode.mock.calls.map(([bytes]) => bytes.length).filter((length) => length >= 20_000)).toEqual([]);
});

test("a folder of segments takes a few lines of the summary", async () => {
  const files = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`video/${index}.ts`, segment(188, 1)]));
  const { stderr } = await codemod(demoProject(files).root, ["--check"]);
  expect(stderr.match(/^Skipped/gm)).toHaveLength(6);
  expect(stderr).toContain("Skipped 25 more files");
});

test.runIf(process.platform === "linux").each(scopes)(
  "%s tells of components and of a name in Latin-1",
  async (scope) => {
    const project = changed(
      { "old.vue": "" },
      { "new.vue": "<p />", "(a)/a.ts": "slow();\n", "(a)/b.ts": "slow();\n" },
    );
    fs.writeFileSync(Buffer.from(project.at("café.ts"), "latin1"), "slow();\n");
    project.git("add", ".");
    const { stderr } = await codemod(project.root, [...scope, "!(a)/b*"]);
    expect(stderr).toContain("Passed over: new.vue.");
    expect(stderr).toContain("Skipped caf\uFFFD.ts: its name is not valid UTF-8");
    expect([project.read("(a)/a.ts"), project.read("(a)/b.ts")]).toEqual(["fast();\n", "slow();\n"]);
  },
);
