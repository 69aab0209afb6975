// Turns a read for one key into a read for many.
import { type Analysis, numberOf } from "../../../analysis/index.js";
import { camelCase, singular } from "../../../edit/index.js";
import type { Answer, KeyField, Printed } from "../driver.js";
import { blockedBy, isObstacle, type Obstacle } from "../obstacles.js";
import { printQuery } from "../operations.js";
import { type Equality, type Field, type Hook, type Read, selectsAggregates } from "../query.js";
import { spellObject } from "../shared/respell.js";
import { KEYS_PER_STATEMENT, keysForLongList, keysPerStatement } from "./limits.js";

export interface Batch {
  /** Spells an expression to await. `keys` holds no duplicate; see `Change.anyOf` for its form. */
  readonly query: Printed["spell"];
  /** The most keys for one query, where that is less than 1,000. */
  readonly chunk?: number;
  /** A greater number, where one is possible. */
  readonly longChunk?: number;
  readonly answer: Answer;
  readonly keySuffix?: string;
  /** Each caps the rewrite at `unsafe`, and reads on from "assumes". */
  readonly assumptions: readonly string[];
}

/** Where a row holds a key: under a property that it has already, or else under one to add. */
function placeKey({ selection, includes, unions = [] }: Read, key: Equality): KeyField & { isAdded: boolean } {
  const { name, qualifier } = key.reference;
  const isJoined = includes.some(({ kind }) => kind === "join");
  const fields = selection.fields.filter(({ property }) => property !== "*" || !selection.omitted?.includes(name));
  const sourcesOf = (wanted: string): Field[] =>
    fields.filter(({ property }) => property === "*" || property === wanted);
  // In a join, another table's `id` may hide this one's.
  const givesKey = ({ property, reference }: Field, wanted: string): boolean =>
    (property === "*" ? wanted : reference?.name) === name && (!isJoined || reference?.qualifier === qualifier);
  const holder = [name, ...fields.map(({ property }) => property)].find(
    (wanted) => sourcesOf(wanted).length > 0 && sourcesOf(wanted).every((field) => givesKey(field, wanted)),
  );
  // In that place, another part of a UNION may have any column.
  if (holder && unions.length === 0) return { key, property: holder, isAdded: false };
  const isTaken = sourcesOf(key.column.name).length > 0;
  const alias = camelCase(...(qualifier?.split(".").map(singular) ?? []), name, "key");
  return { key, property: isTaken ? alias : key.column.name, isAdded: true };
}

function hookAssumption({ name, sees }: Hook): string {
  // In a batch it runs earlier, and once for a row that several items ask for.
  return `the hook \`${name}\` ${sees === "rows" ? "only fills in the row that was loaded" : "may run once for a batch"}`;
}

/** How to read many values of these equalities, which are some of the read's own, with one query. */
export function batchOf(analysis: Analysis, read: Read, keys: readonly Equality[]): Batch | Obstacle {
  const hidden = keys.find(({ column }) => column.hiddenBy)?.column;
  if (hidden?.hiddenBy) return blockedBy(hidden.hiddenBy, hidden.name);
  const givesRows = read.result.kind === "row" || read.result.kind === "rows";
  const placed = givesRows ? keys.map((key) => placeKey(read, key)) : [];
  const select = placed.filter(({ isAdded }) => isAdded);
  const groupBy = !givesRows || selectsAggregates(read) || read.selection.isGrouped ? keys : undefined;
  const printed = printQuery(read, (printer) => printer.read?.(analysis, read, { anyOf: keys, select, groupBy }));
  if (isObstacle(printed)) return printed;
  const size = keysPerStatement(read, keys);
  if (typeof size !== "number") return size;

  const [properties = [], added = []] = [placed, select].map((fields) => fields.map(({ property }) => property));
  const rows: Answer =
    added.length > 0
      ? { kind: "widened", keys: properties, added, plain: !read.selection.givesInstances, strip: printed.strip }
      : { kind: "rows", keys: properties };
  return {
    query: printed.spell,
    chunk: size < KEYS_PER_STATEMENT ? size : undefined,
    longChunk: keysForLongList(read, keys),
    answer: printed.answer ?? rows,
    keySuffix: printed.keySuffix,
    assumptions: [...read.hooks.map(hookAssumption), ...read.assumptions, ...(printed.assumptions ?? [])],
  };
}

/** `one` is exactly `limit(1)`, which a batch can leave out. */
export function limitOf({ limit, offset }: Read): "one" | "other" | undefined {
  if (!limit && !offset) return undefined;
  return limit && !offset && numberOf(limit) === 1 ? "one" : "other";
}

/** The code for the row that aggregates give where nothing matches, and a batch has no row: `{ total: 0 }`. */
export function emptyRowOf({ selection: { fields } }: Read): string | undefined {
  const isKnown = fields.length > 0 && fields.every(({ empty, property }) => empty && /^\w+$/.test(property));
  return isKnown ? spellObject(fields.map(({ property, empty }) => `${property}: ${empty}`)) : undefined;
}

/** Whether a null or undefined key gives what a key without rows does. If not, the original has to run for it. */
export function nullKeyMisses(read: Read): boolean {
  const throws = read.result.kind === "row" && read.result.miss === "throws";
  return read.nullMatchesNothing === true && !throws && !selectsAggregates(read);
}
