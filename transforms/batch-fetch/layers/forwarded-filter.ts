// A wrapper that hands its caller's filter to the library, beside one that does the same for many rows:
// `directory.student({ id })` and `directory.list({ id: In(ids) })`.
import {
  declaredName,
  effectsOf,
  fieldOf,
  freeReferences,
  kindOf,
  mayBeNullish,
  receiverAt,
  sameSyntax,
  stating,
  unwrap,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { plural, spellMember } from "../../../src/edit/index.js";
import { nounOf, type Read, readOf } from "../../../src/libraries/databases/index.js";
import { spellPrefetch } from "../emit/helpers.js";
import type { Site } from "../match/site.js";
import type { Writer } from "../sources/model.js";
import { passThrough } from "../sources/wrappers.js";
import { neighboursOf, reachOfNeighbour } from "./existing-batch.js";
import type { Batched, Caller } from "./model.js";
import { sameApartFromFilter } from "./same-query.js";
import { type Entry, isSlot } from "./slots.js";
import { nameOfFunction } from "./twin-place.js";

type OneOf = (list: string, writer: Writer, at: ts.Node) => string;

const ONE_OF: Readonly<Record<string, OneOf>> = {
  typeorm: (list, { editor }, at) => `${editor.importName("typeorm", "In", at)}(${list})`,
  prisma: (list) => `{ in: ${list} }`,
  sequelize: (list) => list,
  mongoose: (list) => `{ $in: ${list} }`,
  mongodb: (list) => `{ $in: ${list} }`,
};

/** Beside the filter, these mean the same for one row and for many, and leave the key in the rows. */
const OPTIONS = new Set(["where", "relations", "include", "transaction", "order", "orderBy"]);

/** The read, if all that was not understood of it is the part that its caller writes. */
function openRead(read: Read | undefined): Read | undefined {
  const isOpen = read?.unmodelled.every(({ obstacle }) => obstacle === "notAtCall") && read.unmodelled.length > 0;
  const isPlain = read && read.hooks.length === 0 && !read.limit && !read.offset && !read.lock && !read.selection.node;
  return isOpen && isPlain ? read : undefined;
}

function literalProperties(value: ts.Expression | undefined): readonly ts.ObjectLiteralElementLike[] {
  const literal = value && unwrap(value);
  return literal && ts.isObjectLiteralExpression(literal) && fieldOf(literal, "") ? literal.properties : [];
}

export function forwardedFilter(caller: Caller, site: Site, entry: Entry): Batched | undefined {
  const { analysis } = caller;
  const one = passThrough(analysis, entry.callee);
  const read = one && !one.takesFirst && one.constants.length === 0 ? openRead(readOf(analysis, one.call)) : undefined;
  const oneOf = read && ONE_OF[read.table.library];
  if (!one || !read || !oneOf || !ts.isParameter(entry.slot)) return undefined;
  const takesOptions = !!read.options && isSlot(analysis, entry, read.options);
  const forwarded = takesOptions ? read.options : read.where.node;
  const options = takesOptions ? literalProperties(entry.key).map((it) => declaredName(it) ?? "") : [];
  if (!forwarded || !isSlot(analysis, entry, forwarded) || !options.every((name) => OPTIONS.has(name)))
    return undefined;

  const filter = takesOptions ? fieldOf(entry.key, "where")?.value : entry.key;
  const [property, ...others] = literalProperties(filter).filter(caller.varies);
  const column = property && declaredName(property);
  const key = filter && column ? fieldOf(filter, column)?.value : undefined;
  if (!column || !key || others.length > 0 || !/^(number|string)$/.test(kindOf(analysis, key))) return undefined;
  const needs = [receiverAt(site) ?? [], site.args]
    .flat()
    .flatMap((it) => freeReferences(analysis, it))
    .filter(({ pos, end }) => pos < key.pos || end > key.end);
  const grouped = read.result.kind === "rows";
  const { uniqueKeys = [], primaryKey } = read.table;
  const isUnique = [primaryKey, ...uniqueKeys].some((columns) => columns.join() === column);
  const { writes, queries } = effectsOf(analysis, entry.callee.body);
  if (needs.some(caller.varies) || !(grouped || (read.result.kind === "row" && isUnique))) return undefined;
  if (writes.length > 0 || queries.some(({ kind }) => kind === "write")) return undefined;

  const many = neighboursOf(analysis, entry.callee).find((it) => {
    const body = passThrough(analysis, it);
    const other =
      body && !body.takesFirst && !body.onMiss && body.constants.length === 0
        ? openRead(readOf(analysis, body.call))
        : undefined;
    const theirs = takesOptions ? other?.options : other?.where.node;
    const namesAlike = it.parameters.every((parameter, i) =>
      entry.callee.parameters[i] === entry.slot
        ? !!theirs && sameSyntax(parameter.name, theirs)
        : sameSyntax(parameter, entry.callee.parameters[i] ?? it),
    );
    return (
      !!other &&
      namesAlike &&
      it.parameters.length === entry.callee.parameters.length &&
      sameApartFromFilter(read, other)
    );
  });
  const reach = many && reachOfNeighbour(analysis, site, many);
  if (!many || !reach) return undefined;
  const ownMiss = read.result.kind === "row" ? read.result.miss : "[]";
  const isCertain = one.onMiss !== "runs" && ownMiss !== "throws" && !mayBeNullish(analysis, key);
  const noun = nounOf(read.table);
  return {
    key,
    keyName: column,
    needs,
    reads: [read],
    // Nothing is known of the column, so no write can be shown to stay with its own key.
    isDerived: true,
    noun: grouped ? plural(noun) : noun,
    via: `with \`${nameOfFunction(many)}()\``,
    miss: isCertain ? (grouped ? ownMiss : (one.onMiss ?? ownMiss)) : undefined,
    mayReject: true,
    sharing: "ifOnlyRead",
    proof: stating(`rows hold \`${column}\` as it was asked for, and the database compares it as \`===\` does`),
    prefetch(keys, writer) {
      const some = writer.parameter(plural(column), "batch");
      const replacements = new Map([[key, oneOf(some, writer, site.call)]]);
      const query = `(${some}) => ${reach(writer)}(${site.args.map((it) => writer.copy(it, replacements)).join(", ")})`;
      return spellPrefetch(writer.editor, {
        keys,
        query,
        grouped,
        entryOf: `(row) => [${spellMember("row", column)}, row]`,
      });
    },
  };
}
