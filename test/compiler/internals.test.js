// Each part of the compiler that the tool uses and the compiler does not declare. Run this first on an upgrade.
import fs from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import * as internals from "../../src/compiler/internals.js";
import { Checker } from "../../src/compiler/checker.js";
import { addsGlobals, bindAlone, globalFilesOf, withFilesOnDemand } from "../../src/compiler/on-demand.js";
import { ts } from "../../src/compiler/ts.js";

const options = { lib: ["lib.es2015.d.ts"], types: [], strict: true, allowJs: true };

function hostFor(files) {
  const textOf = (path) => files[path] ?? internals.libText(path);
  return {
    getSourceFile: (path, how) => textOf(path) && ts.createSourceFile(path, textOf(path), how, true),
    resolveModuleNameLiterals: (literals) => literals.map(() => ({ resolvedModule: undefined })),
    fileExists: (path) => textOf(path) !== undefined,
    readFile: textOf,
    getDefaultLibLocation: () => internals.LIB_FOLDER,
    getDefaultLibFileName: () => `${internals.LIB_FOLDER}/lib.d.ts`,
    getCurrentDirectory: () => "/",
    getCanonicalFileName: (path) => path,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
  };
}

function compile(text, path = "/a.ts") {
  const program = ts.createProgram([path], options, hostFor({ [path]: text }));
  return { program, file: program.getSourceFile(path), checker: new Checker(program) };
}

const firstName = (statement) => statement.declarationList.declarations[0].name;

test("ts-morph is pinned, and its compiler is where the build looks for it", () => {
  const { dependencies } = JSON.parse(fs.readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  expect(dependencies["ts-morph"]).toMatch(/^\d+\.\d+\.\d+$/);
  const require = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
  expect(require("@ts-morph/common/dist/typescript.js").version).toBe(ts.version);
});

test("the standard library is in memory", () => {
  expect(internals.libText(`${internals.LIB_FOLDER}/lib.es5.d.ts`)).toContain("interface Array<T>");
});

test("a parsed file carries its syntax errors", () => {
  const errorsOf = (text) => internals.parseErrorsIn(ts.createSourceFile("a.ts", text, ts.ScriptTarget.ESNext));
  expect([errorsOf("let a = 1;").length, errorsOf("let a = ;").length]).toEqual([0, 1]);
});

test("a parsed file carries its pragmas", () => {
  const hasFactory = (text) => internals.hasJsxFactory(ts.createSourceFile("a.tsx", text, ts.ScriptTarget.ESNext), {});
  expect(["/** @jsx h */ let a;", "let a;"].map(hasFactory)).toEqual([true, false]);
});

test("checking can be forced on a file that opts out", () => {
  const { program, file } = compile('// @ts-nocheck\nexport const a: number = "";');
  expect(internals.forceChecking(file)).toBe(false);
  expect(internals.checkNodes(program, file)).toHaveLength(1);
});

test("part of a file can be checked alone", () => {
  const { program, file } = compile('export const a: number = "";\nexport const b: string = 1;');
  const errors = internals.checkNodes(program, file, [file.statements[1]]);
  expect(errors.map(({ start }) => start)).toEqual([firstName(file.statements[1]).getStart()]);
});

test("a file counts its nodes, and has locals once it is bound", () => {
  const parsed = internals.internalsOf(ts.createSourceFile("a.ts", "let a = 1;", ts.ScriptTarget.ESNext));
  expect([parsed.nodeCount > 0, parsed.locals]).toEqual([true, undefined]);
  expect([...internals.internalsOf(compile("let a = 1;").file).locals.keys()]).toEqual(["a"]);
});

test("the binder marks modules, and functions that can run off their end", () => {
  const texts = ["var a;", "export var a;", "exports.a = 1;"];
  expect(texts.map((text) => internals.isModule(compile(text, "/a.js").file))).toEqual([false, true, true]);
  const { file } = compile("function a(b: boolean) { if (b) return 1; }\nfunction c() { return 1; }");
  expect(file.statements.map(internals.canRunOffEnd)).toEqual([true, false]);
});

test("a property keyed by a well-known symbol has a name that says so", () => {
  const { file, checker } = compile("export const a = { *[Symbol.iterator]() {}, iterator: 1 };");
  const properties = checker.typeBelievingCasts(firstName(file.statements[0])).getProperties();
  expect(properties.map(internals.wellKnownKeyOf)).toEqual(["iterator", undefined]);
});

test("syntax made from a type keeps its symbols", () => {
  const { file, checker } = compile("interface Row { id: 1 }\nexport declare const row: Row;");
  const name = firstName(file.statements[1]);
  const { typeName } = checker.typeToSyntax(checker.typeBelievingCasts(name), name);
  expect(internals.symbolOfSynthesised(typeName).declarations).toEqual([file.statements[0]]);
});

test("options can be spelled as in a tsconfig, and give the defaults of parsing", () => {
  const target = ts.ScriptTarget.ES2020;
  expect([...internals.serializeCompilerOptions({ target })]).toEqual([["target", "es2020"]]);
  expect(internals.getEmitScriptTarget({ target })).toBe(target);
  const setExternalModuleIndicator = internals.getSetExternalModuleIndicator({
    moduleDetection: ts.ModuleDetectionKind.Force,
  });
  const file = ts.createSourceFile("a.ts", "", { languageVersion: target, setExternalModuleIndicator });
  expect(ts.isExternalModule(file)).toBe(true);
});

test("`paths` are resolved from the folder that is given", () => {
  const based = internals.withPathsBase({ paths: { "~/*": ["./*"] } }, "/app");
  const { resolvedModule } = ts.resolveModuleName("~/b", "/a.ts", based, hostFor({ "/app/b.ts": "" }));
  expect([internals.pathsBaseOf(based), resolvedModule.resolvedFileName]).toEqual(["/app", "/app/b.ts"]);
});

test("the checker follows an import to a file that is loaded late", () => {
  const host = hostFor({
    "/a.ts": 'import { b } from "./b";\nexport const a = b;',
    "/b.ts": "export const b = [1];",
    "/c.ts": "export {};\ndeclare global { var c: 1 }",
  });
  const program = withFilesOnDemand(ts.createProgram(["/a.ts"], options, host), {
    resolve: () => ({ resolvedModule: { resolvedFileName: "/b.ts", extension: ".ts" } }),
    load: (path) => bindAlone(path, options, host),
  });
  const checker = new Checker(program);
  const type = checker.typeBelievingCasts(firstName(program.getSourceFile("/a.ts").statements[1]));
  expect(checker.typeToString(type)).toBe("number[]");
  expect(["/b.ts", "/c.ts"].map((path) => addsGlobals(program.getSourceFile(path), program))).toEqual([false, true]);
});

test("matchFiles walks a file system of the caller's", () => {
  const entriesOf = (folder) =>
    folder === "/p" ? { files: ["a.ts", "b.md"], directories: ["out"] } : { files: ["c.ts"], directories: [] };
  const match = (excludes) =>
    internals.matchFiles("/p", [".ts"], excludes, ["**/*"], true, "/", undefined, entriesOf, (path) => path);
  expect([match([]), match(["out"])]).toEqual([["/p/a.ts", "/p/out/c.ts"], ["/p/a.ts"]]);
});

test.each([
  ["/a.ts", "export const a = 1;", false],
  ["/a.ts", "const a = 1;", true],
  ["/a.d.ts", "export const a: 1;\nexport as namespace A;", true],
  ["/a.js", "exports.a = 1;", false],
  ["/a.js", "exports.a = 1;\nSpace.inner = {};", true],
])("whether %s declares globals with %s", (path, text, expected) => {
  const { program, file } = compile(text, path);
  expect(globalFilesOf(program).includes(file)).toBe(expected);
});
