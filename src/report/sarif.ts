// SARIF 2.1.0, for code scanning services and editors.
import { createHash } from "node:crypto";
import { pathToFileURL } from "node:url";
import type * as Sarif from "sarif";
import { packageVersion, transformPage } from "../package.js";
import { LineIndex } from "../pipeline/lines.js";
import type { FileFix } from "../pipeline/types.js";
import { relative } from "../project/paths.js";
import { details } from "./finding-view.js";
import { toJson } from "./json.js";
import { crashSentence, skippedSentence } from "./sentences.js";
import { failsGate, isWorthTelling, type RankedFinding, type Report } from "./types.js";

const ROOT_ID = "%SRCROOT%";

/** Files are named from `root`, the top of the repository. */
export function sarifReport(report: Report, root: string): string {
  const findings = report.findings.filter(isWorthTelling);
  const rules = [...new Map(findings.map((finding) => [finding.transform, finding])).values()].map(ruleOf);
  const fingerprintOf = fingerprinter(root);
  const results = findings.map((finding) => ({
    ...resultOf(finding, root),
    ...(failsGate(finding, report) && { level: "error" as const }),
    ruleIndex: rules.findIndex((rule) => rule.id === finding.transform),
    partialFingerprints: { "perfCodemod/v1": fingerprintOf(finding) },
  }));
  const run: Sarif.Run = {
    tool: { driver: { name: "perf-codemod", version: packageVersion(), rules } },
    invocations: [invocationOf(report)],
    originalUriBaseIds: { [ROOT_ID]: { uri: pathToFileURL(root).href.replace(/\/?$/, "/") } },
    columnKind: "utf16CodeUnits",
    results,
  };
  const log: Sarif.Log = { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
  return toJson(log);
}

function ruleOf({ transform, summary }: RankedFinding): Sarif.ReportingDescriptor {
  const page = transformPage(transform);
  return {
    id: transform,
    shortDescription: { text: summary },
    fullDescription: { text: summary },
    help: { text: page ?? summary, markdown: page },
    properties: { tags: ["performance"] },
  };
}

function resultOf(finding: RankedFinding, root: string): Sarif.Result {
  const { line, column, endLine, endColumn, safety, impact, selected, share, fix } = finding;
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  const message = literalMessage(details(finding));
  return {
    ruleId: finding.transform,
    level: selected ? "warning" : "note",
    message,
    locations: [{ physicalLocation: { artifactLocation: locationOf(finding.path, root), region } }],
    fixes: fix && [{ description: message, artifactChanges: fix.map((part) => changeOf(part, root)) }],
    properties: { safety, impact, selected, share },
  };
}

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. The user's `on[kind](event)` is neither. */
function literalMessage(text: string): Sarif.Message {
  return { text: text.replace(/\[([^[\]]*)\](?=\()/g, "\\[$1\\]").replace(/\{\d+\}/g, "{$&}") };
}

function locationOf(path: string, root: string): Sarif.ArtifactLocation {
  return { uri: relative(root, path).split("/").map(encodeURIComponent).join("/"), uriBaseId: ROOT_ID };
}

function changeOf({ path, before, edits }: FileFix, root: string): Sarif.ArtifactChange {
  const lines = new LineIndex(before);
  const replacements = edits.map(({ start, end, text }) => {
    const [from, to] = [lines.position(start), lines.position(end)];
    const deletedRegion = { startLine: from.line, startColumn: from.column, endLine: to.line, endColumn: to.column };
    return { deletedRegion, insertedContent: { text } };
  });
  return { artifactLocation: locationOf(path, root), replacements };
}

/** Leaves out the line and the layout, so that an alert stays the same one when its code moves or is reformatted. */
function fingerprinter(root: string): (finding: RankedFinding) => string {
  const seen = new Map<string, number>();
  return ({ transform, path, code }) => {
    const identity = JSON.stringify([transform, relative(root, path), code.replace(/\s/g, "")]);
    const occurrence = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, occurrence);
    return `${createHash("sha256").update(identity).digest("hex").slice(0, 32)}:${occurrence}`;
  };
}

function invocationOf({ notices, skipped, crashes }: Report): Sarif.Invocation {
  const told = (level: Sarif.Notification.level, sentences: readonly string[]): Sarif.Notification[] =>
    sentences.map((sentence) => ({ level, message: literalMessage(sentence) }));
  return {
    executionSuccessful: crashes.length === 0,
    toolExecutionNotifications: [
      ...told("warning", [...notices, ...skipped.map(skippedSentence)]),
      ...told("error", crashes.map(crashSentence)),
    ],
  };
}
