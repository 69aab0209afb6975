// A batch from an HTTP endpoint that the configuration pairs with the one the loop requests.
import { allOf, builtinOf, constantValue, effectsOf, isBinary, isPure, unwrap } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, singular, spellBlock, spellMember } from "../../../src/edit/index.js";
import type { Request } from "../../../src/libraries/http/index.js";
import type { EndpointPair } from "../../../src/settings.js";
import { type BatchContext, varies } from "../context.js";
import { MAX_KEYS, requestHelper, spellCall } from "../emit/helpers.js";
import { keysName, plainKey } from "../emit/key-syntax.js";
import { showEntry } from "../emit/names.js";
import { readsOnly } from "../match/result-usage.js";
import { isShadowed } from "../prove/obstacles.js";
import type { Refusal, Source, Writer } from "./model.js";

type Part = string | ts.Expression;

/** A URL with one part that changes from item to item. */
interface Address {
  readonly before: readonly Part[];
  readonly segment: ts.Expression;
  readonly after: readonly Part[];
}

const PLACEHOLDER = /:[A-Za-z_]\w*/;

/** What a made-up response has in common with the real one. */
const responseMembers = { fetch: ["ok", "status", "json"], axios: ["data", "status"] };

export function endpointSource(context: BatchContext, request: Request): Source | Refusal {
  const address = addressOf(context, request.url);
  const pairs = context.settings.batchPairs.filter((pair) => "url" in pair);
  const pair = address && pairs.find((it) => baseOf(address, it));
  const base = address && pair && baseOf(address, pair);
  if (!address || !pair || !base) return { reason: advice(address) };
  const { analysis, site } = context;
  const rest = [site.call.expression, ...site.call.arguments.slice(1)];
  if (request.method !== "get" || rest.some((part) => varies(context, part))) {
    return {
      reason: `Its options are out of sight, or change from item to item. Request \`${pair.batchUrl}\` yourself, before the loop.`,
    };
  }
  const members = responseMembers[request.client];
  if (!readsOnly(context, (name) => members.includes(name))) {
    return {
      reason: `A batch can stand in for a response's ${members.map((it) => `\`${it}\``).join(", ")}, and the loop may use more. Request \`${pair.batchUrl}\` yourself, before the loop.`,
    };
  }
  const key = keyIn(context, address.segment);
  const keys = [plainKey(analysis, key, pair.key)];
  return {
    keys,
    noun: `${singular(/(\w+)\W*:/.exec(pair.url)?.[1] ?? "item")}Response`,
    via: `from \`${pair.batchUrl}\``,
    proof: allOf(...[request.url, ...rest].map((input) => isPure(effectsOf(analysis, input)))),
    mayReject: false,
    sharing: "never",
    lookupKey: (editor) => (key === address.segment ? `String(${editor.copy(key)})` : editor.copy(address.segment)),
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const url = spellUrl(writer, base, pair.batchUrl, some);
      const call = writer.copy(site.call, new Map([[site.call.arguments[0] ?? request.url, url]]));
      const size = pair.chunk && pair.chunk < MAX_KEYS ? [String(pair.chunk)] : [];
      const callback = spellBlock(`async (${some}) =>`, spellReplies(context, writer, request, call, pair.key));
      return spellCall(requestHelper(writer.editor), [list, callback, ...size]);
    },
  };
}

function spellReplies(
  { analysis, site }: BatchContext,
  writer: Writer,
  { client }: Request,
  call: string,
  key: string,
): string[] {
  const response = writer.parameter("reply");
  const body = client === "axios" ? `${response}.data` : `${response}.ok ? await ${response}.json() : []`;
  const reply =
    client === "axios"
      ? `{ ...${response}, data: row }`
      : `new ${isShadowed(analysis, "Response", site.call) ? "globalThis." : ""}Response(JSON.stringify(row))`;
  const rows = writer.parameter("rows");
  return [
    `const ${response} = await ${call};`,
    `const ${rows}${writer.editor.typed(": unknown")} = ${body};`,
    `return Array.isArray(${rows}) ? ${rows}.map((row) => [${spellMember("row", key)}, ${reply}]) : [];`,
  ];
}

function hasSlash({ head, templateSpans }: ts.TemplateExpression): boolean {
  return [head, ...templateSpans.map(({ literal }) => literal)].some(({ text }) => text.includes("/"));
}

function urlPartsOf(context: BatchContext, url: ts.Expression): Part[] {
  const node = unwrap(url);
  const value = constantValue(context.analysis, node);
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (ts.isTemplateExpression(node))
    return [node.head.text, ...node.templateSpans.flatMap((it) => [it.expression, it.literal.text])];
  if (isBinary(node, ts.SyntaxKind.PlusToken))
    return [...urlPartsOf(context, node.left), ...urlPartsOf(context, node.right)];
  return ts.isTemplateExpression(value) && hasSlash(value) && varies(context, value)
    ? urlPartsOf(context, value)
    : [node];
}

function addressOf(context: BatchContext, url: ts.Expression): Address | undefined {
  const parts = urlPartsOf(context, url).filter((part) => part !== "");
  const [segment, ...others] = parts.filter((part) => typeof part !== "string").filter((part) => varies(context, part));
  if (!segment || others.length > 0) return undefined;
  const at = parts.indexOf(segment);
  return { before: parts.slice(0, at), segment, after: parts.slice(at + 1) };
}

/** What stands before the pair's path in the address, if the address has that path. */
function baseOf({ before, after }: Address, { url }: EndpointPair): Part[] | undefined {
  const [head = "", tail] = url.split(PLACEHOLDER);
  const last = before.at(-1);
  if (typeof last !== "string" || !last.endsWith(head) || after.length > 1 || (after[0] ?? "") !== tail)
    return undefined;
  const origin = last.slice(0, last.length - head.length);
  // `/teams/7/users/:id` is another resource than `/users/:id`, but `https://host/api` is a base.
  const isNested = before
    .slice(0, -1)
    .some((part, i) => typeof part === "string" && /\w\/$/.test(part) && i < before.length - 2);
  return isNested ? undefined : [...before.slice(0, -1), origin];
}

function keyIn({ analysis }: BatchContext, segment: ts.Expression): ts.Expression {
  const node = unwrap(segment);
  const isEncoded = ts.isCallExpression(node) && builtinOf(analysis, node)?.id.endsWith("encodeURIComponent");
  return (isEncoded ? node.arguments[0] : undefined) ?? segment;
}

function spellUrl(writer: Writer, base: readonly Part[], batchUrl: string, list: string): string {
  const [head = "", ...tail] = batchUrl.split(PLACEHOLDER);
  const start = base.map((part) =>
    typeof part === "string" ? templateText(writer.editor, part) : `\${${writer.copy(part)}}`,
  );
  const [opening, closing] = [head, tail.join("")].map((text) => templateText(writer.editor, text));
  return `\`${start.join("")}${opening}\${${list}}${closing}\``;
}

function templateText(editor: Editor, text: string): string {
  return /^[\w\-./:?&=%,[\]@~+]*$/.test(text) ? text : `\${${editor.quote(text)}}`;
}

function advice(address: Address | undefined): string {
  const [last, next] = [address?.before.at(-1), address?.after[0]];
  const path = typeof last === "string" ? last.replace(/^\w+:\/\/[^/]*/, "") : "/items/";
  const url = `${path}:id${typeof next === "string" ? next : ""}`;
  const entry = { url, batchUrl: `${path.replace(/\/$|\?.*/, "")}?ids=:ids`, key: "id" };
  return [
    "If the server has an endpoint that returns many of these as an array, name it in the configuration:",
    showEntry(entry),
  ].join("\n");
}
