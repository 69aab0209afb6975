// A member that the bridge lacks would read as `undefined`, and the analysis would take that for an answer.
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { packageRoot } from "../support.js";

const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} };
const config = ts.getParsedCommandLineOfConfigFile(path.join(packageRoot, "tsconfig.json"), {}, host);
const program = ts.createProgram(config.fileNames, config.options);
const checker = program.getTypeChecker();
const sources = config.fileNames.map((name) => program.getSourceFile(name));

function memberReadAt(node) {
  if (ts.isPropertyAccessExpression(node)) return checker.getSymbolAtLocation(node.name);
  if (!ts.isBindingElement(node) || !ts.isObjectBindingPattern(node.parent)) return undefined;
  const owner = checker.getTypeAtLocation(node.parent).getNonNullableType();
  return owner.getProperty((node.propertyName ?? node.name).getText());
}

const read = [];
function visit(node) {
  const [declaration] = memberReadAt(node)?.declarations ?? [];
  if (declaration?.getSourceFile().fileName.endsWith("/typescript.d.ts"))
    read.push({ owner: declaration.parent.name?.text ?? "", name: declaration.name?.text });
  ts.forEachChild(node, visit);
}
sources.forEach(visit);

test.each([
  ["BridgedType", /Type$|TypeReference$|^TypeParameter$/],
  ["BridgedSignature", /^Signature$/],
  ["BridgedSymbol", /^Symbol$/],
])("%s has every member that the source reads", (name, owners) => {
  const bridge = sources.flatMap(({ statements }) => statements).find((each) => each.name?.text === name);
  const wanted = read.filter(({ owner }) => owners.test(owner));
  expect(wanted.length).toBeGreaterThan(0);
  expect(wanted.filter((member) => !checker.getTypeAtLocation(bridge).getProperty(member.name))).toEqual([]);
});
