import * as v from "valibot";
import { suggest } from "../suggest.js";
import { UserError } from "../user-error.js";
import { type Config, configSchema, endpointPair, functionPair, logger } from "./schema.js";

type Issue = v.BaseIssue<unknown>;

const keysWithin: Readonly<Record<string, v.ObjectEntries>> = {
  batchPairs: { ...functionPair.entries, ...endpointPair.entries },
  loggers: logger.entries,
};

/** Checks a configuration. An error starts with `source`, the name of its file. */
export function validateConfig(value: unknown, source: string): Config {
  if (typeof value !== "object" || value === null || Array.isArray(value) || value instanceof Promise) {
    throw new UserError(`${source}: the configuration must be an object.`);
  }
  const result = v.safeParse(configSchema, value);
  if (result.success) return result.output;
  // A misspelt key is also a missing one, and the spelling is the news.
  const issue = result.issues.find(isUnknownKey) ?? result.issues[0];
  throw new UserError(`${source}: ${explain(issue)}`);
}

function isUnknownKey(issue: Issue): boolean {
  return issue.type === "strict_object" && issue.expected === "never";
}

function explain(issue: Issue): string {
  const keys = issue.path?.map((step) => step.key) ?? [];
  const place = placeOf(keys);
  if (isUnknownKey(issue)) return explainUnknownKey(keys);
  if (issue.type === "strict_object") {
    return issue.expected === "Object" ? `${place} must be an object, not ${issue.received}.` : `${place} is missing.`;
  }
  return issue.kind === "schema" ? `${place} ${issue.message}, not ${issue.received}.` : `${place} ${issue.message}.`;
}

function explainUnknownKey(keys: readonly unknown[]): string {
  const name = String(keys.at(-1));
  const parents = keys.slice(0, -1);
  const known = Object.keys(keysWithin[String(parents[0])] ?? configSchema.entries);
  const where = parents.length > 0 ? ` in ${placeOf(parents)}` : "";
  if (known.includes(name)) return `"${name}"${where} does not go with the entry's other keys.`;
  return `unknown key "${name}"${where}. ${suggest(name, known)}`;
}

function placeOf(keys: readonly unknown[]): string {
  const steps = keys.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return steps.join("").slice(1);
}
