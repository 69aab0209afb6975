// The one definition of the configuration. It checks a user's file, and schema.json is generated from it.
import * as v from "valibot";
import { type BatchPair, type Impact, impacts, type LoggerSetting } from "../settings.js";
import type { Transform } from "../transform.js";

export interface Config {
  /** Globs of files to leave alone, relative to the configuration file. */
  readonly exclude?: readonly string[];
  readonly only?: readonly string[];
  readonly skip?: readonly string[];
  readonly minImpact?: Impact;
  readonly unsafe?: boolean;
  /** `false` neither reads nor writes node_modules/.cache/perf-codemod. */
  readonly cache?: boolean;
  /** `false` leaves the project's formatter out. */
  readonly formatter?: boolean;
  /** The module for shared helpers, relative to the configuration file, or `"inline"` for a copy in each file. */
  readonly helpers?: string;
  /** Functions that have no effects and depend on their arguments alone: `slugify`, `Money.format`. */
  readonly pure?: readonly string[];
  readonly batchPairs?: readonly BatchPair[];
  readonly loggers?: readonly LoggerSetting[];
  /** Your own transforms, or the modules that export them by default. */
  readonly transforms?: readonly (string | Transform)[];
}

const text = v.pipe(v.string("must be a string"), v.nonEmpty("must not be empty"));
const texts = v.array(text, "must be a list of strings");
const toggle = v.boolean("must be true or false");
const WHOLE = "must be a whole number above 0";

function described<Schema extends v.GenericSchema>(schema: Schema, description: string): Schema {
  return v.pipe(schema, v.description(description)) as unknown as Schema;
}

function optional<Schema extends v.GenericSchema>(
  schema: Schema,
  description: string,
): v.OptionalSchema<Schema, undefined> {
  return v.optional(described(schema, description));
}

function containing(pattern: RegExp, message: string): v.GenericSchema<string> {
  return v.pipe(text, v.regex(pattern, message));
}

const owner = optional(text, "The class or interface that declares the methods. Without it, the names are functions.");
const key = described(text, "The property of a result that holds its key.");
const chunk = optional(
  v.pipe(v.number(WHOLE), v.integer(WHOLE), v.minValue(1, WHOLE)),
  "The most keys to send in one call.",
);

export const functionPair = v.strictObject({
  type: owner,
  single: described(text, "The function that reads one item."),
  batch: described(text, "The function that reads many."),
  key: optional(text, "The property of a result that holds its key. A batch that gives a Map by key needs none."),
  chunk,
});

export const endpointPair = v.strictObject({
  url: described(containing(/:[A-Za-z_]/, 'must mark the key, as in "/users/:id"'), "The endpoint for one item."),
  batchUrl: described(
    containing(/:[A-Za-z_]/, 'must mark the keys, as in "/users?ids=:ids"'),
    "The endpoint for many.",
  ),
  key,
  chunk,
});

// A union would report a mistake in one kind of pair as a failure to be either kind.
const batchPair = v.lazy((input) => {
  if (input === undefined) return v.union([functionPair, endpointPair]);
  const namesEndpoint = typeof input === "object" && input !== null && ("url" in input || "batchUrl" in input);
  return namesEndpoint ? endpointPair : functionPair;
});

export const logger = v.strictObject({
  type: owner,
  methods: described(v.pipe(texts, v.nonEmpty("must name a method")), "The methods whose message may go unused."),
  guard: optional(text, "The level test, with $logger and $level filled in at each call."),
  thunk: optional(toggle, "The methods take a function that returns the message."),
});

const usableLogger = v.pipe(
  logger,
  v.check((entry) => entry.guard !== undefined || entry.thunk === true, 'needs a "guard" or "thunk": true'),
);

export function isTransform(value: unknown): value is Transform {
  const { name, summary, candidates, inspect } = (value ?? {}) as Partial<Transform>;
  const labelled = typeof name === "string" && typeof summary === "string";
  return labelled && typeof candidates === "function" && typeof inspect === "function";
}

export const TRANSFORM_SHAPE = "what defineTransform() returns";

const transform = v.lazy((input) =>
  typeof input === "object" ? v.custom<Transform>(isTransform, `must be a module's path or ${TRANSFORM_SHAPE}`) : text,
);

export const configSchema = v.strictObject({
  $schema: optional(text, "Where an editor finds this schema."),
  exclude: optional(texts, "Globs of files to leave alone, relative to this file."),
  only: optional(texts, "Run these transforms alone."),
  skip: optional(texts, "Leave out these transforms."),
  minImpact: optional(v.picklist(impacts, 'must be "low", "medium" or "high"'), "The least impact worth a change."),
  unsafe: optional(toggle, "Also apply the changes that rest on an assumption."),
  cache: optional(toggle, "Keep results in node_modules/.cache/perf-codemod."),
  formatter: optional(toggle, "Keep the files that are clean under the project's formatter clean."),
  helpers: optional(
    containing(/^inline$|(?<!\.d)\.[cm]?[jt]s$/, 'must be "inline" or a module\'s path, such as "src/lib/batch.ts"'),
    'The module for shared helpers, relative to this file, or "inline" for a copy in each file.',
  ),
  pure: optional(texts, "Functions that have no effects and depend on their arguments alone: slugify, Money.format."),
  batchPairs: optional(
    v.array(batchPair, "must be a list"),
    "Functions or endpoints that read one item, each with its counterpart for a list.",
  ),
  loggers: optional(v.array(usableLogger, "must be a list"), "Your own loggers, and how to skip an unused message."),
  transforms: optional(v.array(transform, "must be a list"), "Modules that export a transform of your own."),
}) satisfies v.GenericSchema<unknown, Config>;
