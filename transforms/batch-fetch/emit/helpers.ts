// The functions that a rewrite adds to a file, so that chunking and indexing are not spelled out at each loop.
import { type Analysis, declarationOf } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, hanging } from "../../../src/edit/index.js";

export const MAX_KEYS = 1000;

const helperNames =
  /^(fetch(Groups)?ByKey(Sync)?|requestByKey|distinctBy|takeOnce|answerEach|foundIn|readTogether)\d*$/;

export function isHelperCall(analysis: Analysis, call: ts.CallExpression): boolean {
  const callee = call.expression;
  if (!ts.isIdentifier(callee) || !helperNames.test(callee.text)) return false;
  // It is in this file, or in the module of shared helpers.
  const declaration = declarationOf(analysis, callee);
  return declaration !== undefined && ts.isFunctionDeclaration(declaration) && declaration.body !== undefined;
}

export interface Prefetch {
  readonly keys: string;
  /** A function from some keys to their rows. */
  readonly query: string;
  /** A function from a row to its key and what the Map holds. */
  readonly entryOf: string;
  readonly grouped: boolean;
  readonly isSync?: boolean;
  readonly chunk?: number;
}

export function spellPrefetch(editor: Editor, prefetch: Prefetch): string {
  const { keys, query, entryOf, grouped, isSync, chunk = MAX_KEYS } = prefetch;
  const wanted = `fetch${grouped ? "Groups" : ""}ByKey${isSync ? "Sync" : ""}`;
  const helper = editor.helper(wanted, (name) => fetchHelper(editor, name, prefetch));
  return spellCall(helper, [keys, query, entryOf, ...(chunk === MAX_KEYS ? [] : [String(chunk)])]);
}

/** A call with an argument on each line. */
export function spellCall(callee: string, args: readonly string[]): string {
  return [`${callee}(`, ...args.map((arg) => `\t${hanging(arg)},`), ")"].join("\n");
}

function fetchHelper(editor: Editor, name: string, { grouped, isSync }: Prefetch): string {
  const eventually = (wrapper: string, type: string): string => (isSync ? type : `${wrapper}<${type}>`);
  const held = grouped ? "Value[]" : "Value";
  const store = grouped
    ? ["const group = found.get(key);", "if (group) group.push(value);", "else found.set(key, [value]);"]
    : ["if (!found.has(key)) found.set(key, value);"];
  return [
    `/** Fetches the rows of the distinct keys, \`size\` keys at a time, and ${grouped ? "groups" : "indexes"} them. */`,
    `${isSync ? "" : "async "}function ${name}${editor.typed("<Key, Row, Value>")}(`,
    `\tkeys${editor.typed(": Iterable<Key | null | undefined>")},`,
    `\tquery${editor.typed(`: (keys: Key[]) => ${eventually("PromiseLike", "readonly Row[]")}`)},`,
    `\tentryOf${editor.typed(": (row: Row) => [unknown, Value]")},`,
    `\tsize = ${MAX_KEYS},`,
    `)${editor.typed(`: ${eventually("Promise", `Map<unknown, ${held}>`)}`)} {`,
    `\t${distinctKeys(editor)}`,
    `\tconst found = new Map${editor.typed(`<unknown, ${held}>`)}();`,
    "\tfor (let start = 0; start < distinct.length; start += size) {",
    `\t\tfor (const row of ${isSync ? "" : "await "}query(distinct.slice(start, start + size))) {`,
    "\t\t\tconst [key, value] = entryOf(row);",
    ...store.map((line) => `\t\t\t${line}`),
    "\t\t}",
    "\t}",
    "\treturn found;",
    "}",
  ].join("\n");
}

function distinctKeys(editor: Editor): string {
  const isKey = `(key)${editor.typed(": key is Key")} => key !== null && key !== undefined`;
  return `const distinct = Array.from(new Set(keys)).filter(${isKey});`;
}

/** A Set cannot tell that two objects are the same key. */
export function distinctHelper(editor: Editor): string {
  return editor.helper("distinctBy", (name) => {
    const keys = `keys${editor.typed(": Iterable<Key>")}`;
    const identify = `identify${editor.typed(": (key: Key) => unknown")}`;
    return [
      "/** Keeps one key of each identity. */",
      `function ${name}${editor.typed("<Key>")}(${keys}, ${identify})${editor.typed(": Key[]")} {`,
      "\treturn Array.from(new Map(Array.from(keys, (key) => [identify(key), key])).values());",
      "}",
    ].join("\n");
  });
}

export function takeHelper(editor: Editor): string {
  return editor.helper("takeOnce", (name) => {
    const parameters = `found${editor.typed(": Map<unknown, Value>")}, key${editor.typed(": unknown")}`;
    return [
      "/** Hands a value out once, so that a repeated key is read afresh. */",
      `function ${name}${editor.typed("<Value>")}(${parameters})${editor.typed(": Value | undefined")} {`,
      "\tconst value = found.get(key);",
      "\tfound.delete(key);",
      "\treturn value;",
      "}",
    ].join("\n");
  });
}

export function answerHelper(editor: Editor): string {
  return editor.helper("answerEach", (name) => {
    const parameters = `keys${editor.typed(": readonly Key[]")}, answer${editor.typed(": (key: Key) => Value")}`;
    return [
      "/** Answers each distinct key. One whose answer throws is left out, for the single call to deal with in its turn. */",
      `function ${name}${editor.typed("<Key, Value>")}(${parameters})${editor.typed(": Map<unknown, Value>")} {`,
      `\tconst answers = new Map${editor.typed("<unknown, Value>")}();`,
      "\tfor (const key of Array.from(new Set(keys))) {",
      "\t\ttry {",
      "\t\t\tanswers.set(key, answer(key));",
      "\t\t} catch {",
      "\t\t\tcontinue;",
      "\t\t}",
      "\t}",
      "\treturn answers;",
      "}",
    ].join("\n");
  });
}

export function foundHelper(editor: Editor): string {
  return editor.helper("foundIn", (name) => {
    const parameters = `found${editor.typed(": Map<unknown, Value>")}, key${editor.typed(": unknown")}`;
    return [
      "/** What a batch found for a key. It throws for any other, so that `answerEach` leaves the key out. */",
      `function ${name}${editor.typed("<Value>")}(${parameters})${editor.typed(": Value")} {`,
      `\tif (!found.has(key)) throw new RangeError(${editor.quote("not in the batch")});`,
      `\treturn found.get(key)${editor.typed(" as Value")};`,
      "}",
    ].join("\n");
  });
}

/** Leaves room for the rest of a URL within the 2,000 characters that any server and proxy takes. */
const MAX_LIST_LENGTH = 1500;

export function requestHelper(editor: Editor): string {
  return editor.helper("requestByKey", (name) =>
    [
      "/** Requests the items of the distinct keys in short lists. What a list fails to give is left out of the Map. */",
      `async function ${name}${editor.typed("<Key, Reply>")}(`,
      `\tkeys${editor.typed(": Iterable<Key | null | undefined>")},`,
      `\trequest${editor.typed(": (list: string) => Promise<[unknown, Reply][]>")},`,
      `\tsize = ${MAX_KEYS},`,
      `)${editor.typed(": Promise<Map<unknown, Reply>>")} {`,
      `\t${distinctKeys(editor)}`,
      "\tconst encoded = distinct.map((key) => encodeURIComponent(String(key)));",
      `\tconst found = new Map${editor.typed("<unknown, Reply>")}();`,
      "\twhile (encoded.length > 0) {",
      "\t\tlet length = 0;",
      `\t\tconst end = encoded.findIndex((key, i) => i === size || (length += key.length + 1) > ${MAX_LIST_LENGTH});`,
      `\t\tconst list = encoded.splice(0, end < 0 ? size : Math.max(end, 1)).join(${editor.quote(",")});`,
      "\t\tfor (const [key, reply] of await request(list).catch(() => [])) {",
      "\t\t\tfound.set(encodeURIComponent(String(key)), reply);",
      "\t\t}",
      "\t}",
      "\treturn found;",
      "}",
    ].join("\n"),
  );
}
