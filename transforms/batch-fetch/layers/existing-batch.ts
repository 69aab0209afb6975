// Finds the function beside a wrapper that makes the same query for a list of keys, whatever it is called.
import {
  allOf,
  type Analysis,
  declarationOf,
  effectsOf,
  type FunctionNode,
  functionOf,
  hasModifier,
  holderOf,
  isBinary,
  isFunction,
  isNegation,
  isPure,
  isReassigned,
  numberOf,
  overridesOf,
  parametersOf,
  receiverAt,
  sameSyntax,
  statementsOf,
  unwrap,
  variablesOf,
  writesTo,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { obstacleTo, readOf } from "../../../src/libraries/databases/index.js";
import { type Read, selectsAggregates } from "../../../src/libraries/databases/query.js";
import { type Site, siteOf } from "../match/site.js";
import { isAccessible } from "../sources/frames.js";
import { isRefusal } from "../sources/model.js";
import { type Body, passThrough } from "../sources/wrappers.js";
import type { Batched, Caller } from "./model.js";
import { type Rows, rowsOf } from "./rows.js";
import { listInPlaceOf } from "./same-query.js";
import { type Entry, entryOf, type Input, inside, isSlot } from "./slots.js";
import { memberOf, nameOfFunction, namesPassed, type Reach, reachOf, spellArguments } from "./twin-place.js";

/** The functions that are declared beside one, itself included, and that nothing replaces. */
export function neighboursOf(analysis: Analysis, callee: FunctionNode): FunctionNode[] {
  const member = memberOf(callee);
  const found: FunctionNode[] = [];
  const isStatic = (node: ts.Node): boolean => hasModifier(node, ts.SyntaxKind.StaticKeyword);
  if (!member) return [];
  ts.forEachChild(member.parent, (other) => {
    const holder = ts.isVariableStatement(other) ? other.declarationList.declarations[0] : other;
    const value = holder && "initializer" in holder ? (holder.initializer as ts.Node | undefined) : holder;
    const isDecorated = ts.canHaveDecorators(other) && ts.getDecorators(other);
    if (value && isFunction(value) && memberOf(value) === other && isStatic(other) === isStatic(member) && !isDecorated)
      found.push(value);
  });
  return found.filter((it) => !isReassigned(analysis, holderOf(it) ?? it));
}

export function reachOfNeighbour(analysis: Analysis, site: Site, neighbour: FunctionNode): Reach | undefined {
  const [member, name, holder] = [memberOf(neighbour), nameOfFunction(neighbour), holderOf(neighbour)];
  const symbol = holder && (holder as ts.NamedDeclaration).name;
  if (!member || !name || !holder || !symbol || !isAccessible(analysis, symbol, site.call)) return undefined;
  const isReplaced =
    !ts.isStatement(member) && overridesOf(analysis, holder).length + writesTo(analysis, holder).length > 0;
  const isHidden =
    ts.isStatement(member) &&
    member.getSourceFile() !== site.call.getSourceFile() &&
    !hasModifier(member, ts.SyntaxKind.ExportKeyword);
  return isReplaced || isHidden ? undefined : reachOf(analysis, site, member, name);
}

/** `if (ids.length === 0) return [];` */
function onlySkipsEmptyList(statement: ts.Statement, list: ts.ParameterDeclaration): boolean {
  if (!ts.isIfStatement(statement) || statement.elseStatement) return false;
  const [exit, ...others] = statementsOf(statement.thenStatement);
  const test = unwrap(statement.expression);
  const isZero =
    isBinary(test, ts.SyntaxKind.EqualsEqualsEqualsToken, ts.SyntaxKind.EqualsEqualsToken) &&
    numberOf(test.right) === 0;
  const length = isNegation(test) ? test.operand : isZero ? test.left : undefined;
  const isLength =
    !!length &&
    ts.isPropertyAccessExpression(length) &&
    length.name.text === "length" &&
    sameSyntax(length.expression, list.name);
  return isLength && others.length === 0 && !!exit && ts.isReturnStatement(exit);
}

/** Aggregates, groups and a UNION would mix the rows of several keys. */
function givesTableRows(read: Read): boolean {
  return read.unmodelled.length === 0 && !selectsAggregates(read);
}

interface Match {
  readonly rows: Rows;
  readonly many: FunctionNode;
  /** For each of its parameters, the input of the single function that has its name or takes the key. */
  readonly inputs: readonly Input[];
  readonly onMiss: Body["onMiss"];
}

/** Both functions are compared as they are written, so a name must mean the same in both. */
function inputsFor(analysis: Analysis, entry: Entry, many: FunctionNode, list: ts.Expression): Input[] | undefined {
  const spread = ts.isArrayLiteralExpression(list) && list.elements.length === 1 ? list.elements[0] : undefined;
  const name = unwrap(spread && ts.isSpreadElement(spread) ? spread.expression : list);
  const keys = ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  const own = [...entry.inputs.keys()].filter((it) => it !== entry.slot);
  const isAlike = (a: Input, b: Input): boolean =>
    sameSyntax(a.name, b.name) &&
    (a.initializer && b.initializer ? sameSyntax(a.initializer, b.initializer) : a.initializer === b.initializer);
  const inputs = parametersOf(many).map((it) =>
    it === keys ? entry.slot : it.dotDotDotToken ? undefined : own.find((input) => isAlike(input, it)),
  );
  const isSteady = many.parameters.flatMap(variablesOf).every((it) => !isReassigned(analysis, it));
  const isWhole = inputs.includes(entry.slot) && own.every((it) => inputs.includes(it));
  return isSteady && isWhole && inputs.every((it) => it !== undefined) ? inputs : undefined;
}

function matchOf(outer: Caller, entry: Entry): Match | undefined {
  const { analysis } = outer;
  const one = outer.layers.includes(entry.callee) ? undefined : passThrough(analysis, entry.callee);
  if (!one) return undefined;
  const caller = inside(outer, entry);
  const site = siteOf(one.call);
  const read = readOf(analysis, one.call);
  const below = read || one.takesFirst ? undefined : functionOf(analysis, site.callee);
  const innerEntry = below && entryOf(caller, below, site);
  const inner = innerEntry && isSlot(analysis, entry, innerEntry.key) ? matchOf(caller, innerEntry) : undefined;
  const rows = read ? rowsOf(caller, read, one) : inner?.rows;
  if (!rows || isRefusal(rows) || rows.batch.answer.kind !== "rows" || (read && !isSlot(analysis, entry, rows.key)))
    return undefined;
  // Rows by a foreign key are `[]` on a miss, whatever follows `??`.
  if (one.onMiss && one.onMiss !== "runs" && rows.miss === "[]") return undefined;
  const { writes, queries } = effectsOf(analysis, entry.callee.body);
  const constants = one.constants.flatMap(({ initializer }) => initializer ?? []);
  if (
    writes.length > 0 ||
    queries.some(({ kind }) => kind === "write") ||
    isPure(effectsOf(analysis, constants)).conflict
  )
    return undefined;

  /** Where a neighbour's call has its list of keys, if it is otherwise the same as the single one's. */
  const listIn = ({ call }: Body): ts.Expression | undefined => {
    const other = readOf(analysis, call);
    if (read)
      return other && !obstacleTo(other) && givesTableRows(other)
        ? listInPlaceOf(rows.equality, read, other)
        : undefined;
    const there = siteOf(call);
    if (!inner || !innerEntry || functionOf(analysis, there.callee) !== inner.many) return undefined;
    const given = [receiverAt(site), ...inner.inputs.map((it) => innerEntry.inputs.get(it))];
    const passed = [receiverAt(there), ...inner.inputs.map((_, i) => call.arguments[i])];
    const at = inner.inputs.indexOf(innerEntry.slot) + 1;
    return given.every((it, i) => i === at || (it && passed[i] ? sameSyntax(it, passed[i]) : it === passed[i]))
      ? passed[at]
      : undefined;
  };
  const fixed = ({ constants: all }: Body): ts.Node[] =>
    all.filter((it) => !read?.constants.includes(it.initializer as ts.Expression));
  for (const many of neighboursOf(analysis, entry.callee)) {
    const body = passThrough(analysis, many, (it) => many.parameters.some((list) => onlySkipsEmptyList(it, list)));
    const list = body && !body.takesFirst && !body.onMiss ? listIn(body) : undefined;
    const inputs = list && inputsFor(analysis, entry, many, list);
    const keys = inputs && parametersOf(many)[inputs.indexOf(entry.slot)];
    if (!body || !inputs || !keys) continue;
    const skips = ts.isBlock(many.body) ? many.body.statements.filter(ts.isIfStatement) : [];
    const [mine, theirs] = [fixed(one), fixed(body)];
    const isSame = mine.length === theirs.length && mine.every((it, i) => sameSyntax(it, theirs[i] as ts.Node));
    const onMiss = inner?.onMiss === "runs" ? "runs" : (one.onMiss ?? inner?.onMiss);
    if (isSame && skips.every((it) => onlySkipsEmptyList(it, keys)))
      return {
        rows: { ...rows, proof: allOf(rows.proof, isPure(effectsOf(analysis, constants))) },
        many,
        inputs,
        onMiss,
      };
  }
  return undefined;
}

export function existingBatch(caller: Caller, site: Site, entry: Entry): Batched | undefined {
  const { analysis } = caller;
  const match = matchOf(caller, entry);
  const reach = match && reachOfNeighbour(analysis, site, match.many);
  if (!match || !reach) return undefined;
  const { rows, many, inputs, onMiss } = match;
  return {
    ...rows,
    key: entry.key,
    needs: namesPassed(analysis, site, entry, inputs),
    miss: rows.miss === undefined || onMiss === "runs" ? undefined : (onMiss ?? rows.miss),
    exactMiss: rows.exactMiss === undefined || onMiss === "runs" ? undefined : (onMiss ?? rows.exactMiss),
    via: `with \`${nameOfFunction(many)}()\``,
    prefetch: (keys, writer) =>
      rows.prefetchWith(keys, writer, (some) => `${reach(writer)}(${spellArguments(entry, inputs, some, writer)})`),
  };
}
