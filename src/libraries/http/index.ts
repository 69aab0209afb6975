// Requests made with the global `fetch` or with axios, known by their declarations.
import { type Analysis, apiOf, constantValue, methodCall, unwrap } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";

export interface Request {
  readonly client: "fetch" | "axios";
  readonly url: ts.Expression;
  /** `unknown` where the options are out of sight. */
  readonly method: "get" | "other" | "unknown";
}

const axiosWrites = new Set(["post", "put", "patch", "delete"]);
const fetchPackages = new Set(["lib", "node", "undici", "undici-types", "node-fetch", "cross-fetch"]);

export function requestOf(analysis: Analysis, call: ts.CallExpression): Request | undefined {
  const [url, options] = call.arguments;
  const callee = unwrap(call.expression);
  const name = methodCall(call)?.name ?? (ts.isIdentifier(callee) ? callee.text : "");
  if (!url || (name !== "fetch" && name !== "get" && !axiosWrites.has(name))) return undefined;
  const library = apiOf(analysis, call)?.package ?? "";
  if (name === "fetch") {
    return fetchPackages.has(library) ? { client: "fetch", url, method: methodIn(analysis, options) } : undefined;
  }
  return library === "axios" ? { client: "axios", url, method: name === "get" ? "get" : "other" } : undefined;
}

/** A GET, or the reading of a response's body. */
export function onlyReadsOverHttp(analysis: Analysis, call: ts.CallExpression): boolean {
  if (methodCall(call)?.name !== "json") return requestOf(analysis, call)?.method === "get";
  const api = apiOf(analysis, call);
  return fetchPackages.has(api?.package ?? "") && /^(Body|BodyMixin|Response)$/.test(api?.owner ?? "");
}

function methodIn(analysis: Analysis, options: ts.Expression | undefined): Request["method"] {
  if (!options) return "get";
  const { checker } = analysis;
  const literal = constantValue(analysis, options);
  const member = checker.typeBelievingCasts(literal).getProperty("method");
  if (!member) return ts.isObjectLiteralExpression(literal) ? "get" : "unknown";
  const declaration = member.valueDeclaration;
  const value = declaration && ts.isPropertyAssignment(declaration) && constantValue(analysis, declaration.initializer);
  if (!value || !ts.isStringLiteralLike(value)) return "unknown";
  return value.text.toUpperCase() === "GET" ? "get" : "other";
}
