// Names a hoisted value with the words of the code that computes it.
import {
  type Analysis,
  builtinOf,
  declaredName,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  kindOf,
  memberName,
  methodCall,
  returnedValues,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, nameOf, plural, singular } from "../../src/edit/index.js";
import { joinWords } from "../../src/edit/naming.js";

interface Words {
  /** What the method is called on, or else the first argument. */
  readonly of: string;
  /** The first argument of a method. */
  readonly key: string;
  readonly hasLiteralKey: boolean;
  /** The property that a callback picks. */
  readonly picked: string;
}

/** `rateByCurrency` and `ratesMap` both hold a `rate`. */
function itemOf(collection: string): string {
  return singular(collection.replace(/(?<=.)(?:By[A-Z]\w*|_?(?:Map|MAP|List|Set|Cache|Table|Index))$/, ""));
}

function namesForEntry({ of, key, hasLiteralKey }: Words): string[][] {
  const item = itemOf(of);
  // `paths.get(i)` is a row of a table rather than one path.
  if (item === camelCase(of) || (key.length === 1 && !hasLiteralKey))
    return [...(hasLiteralKey && key.length > 2 ? [[key]] : []), key ? [of, "for", key] : [of, "entry"]];
  return hasLiteralKey ? [[key, item], [item]] : [[item], [key || "matching", item]];
}

const BY_CALL: readonly [RegExp, (words: Words) => string[][]][] = [
  [/#(?:get|find|findLast|at)$/, namesForEntry],
  [
    /#(?:has|includes|hasOwnProperty)$/,
    ({ of, key }) => [
      ["has", key || itemOf(of)],
      [of, "has", key],
    ],
  ],
  [
    /#(?:indexOf|lastIndexOf|findIndex)$/,
    ({ of, key }) => [
      [key || itemOf(of), "index"],
      [of, key, "index"],
    ],
  ],
  [/#(?:startsWith|endsWith|test)$/, ({ of, key }) => [[key || of, "matches"]]],
  [/#some$/, ({ of, picked }) => [["has", picked || "matching", itemOf(of)]]],
  [/#every$/, ({ of, picked }) => [["all", of, picked || "match"]]],
  [/#filter$/, ({ of, picked }) => [[picked.replace(/^is(?=[A-Z])/, "") || "matching", of]]],
  [/#(?:map|flatMap)$/, ({ of, picked }) => [picked ? [itemOf(of), plural(picked)] : ["mapped", of]]],
  [/#reduce/, ({ of }) => [[of, "total"]]],
  [/#(?:sort|toSorted)$/, ({ of }) => [["sorted", of]]],
  [/#(?:reverse|toReversed)$/, ({ of }) => [["reversed", of]]],
  [/#(?:join|toString|toFixed)$|^String$/, ({ of }) => [[of, "text"]]],
  [/#digest$/, () => [["digest"]]],
  [/^Buffer\.from$/, ({ of }) => [[of, "bytes"]]],
  [/#split$/, ({ of }) => [[of, "parts"]]],
  [/LowerCase$/, ({ of }) => [["lower", of]]],
  [/UpperCase$/, ({ of }) => [["upper", of]]],
  [/#trim/, ({ of }) => [["trimmed", of]]],
  [/#(?:replace|replaceAll|normalize)$/, ({ of }) => [["normalized", of]]],
  [/#(?:match|exec)$/, ({ of }) => [[of, "match"]]],
  [/#repeat$/, () => [["padding"]]],
  [/#(?:getTime|valueOf)$|^Date\.parse$/, ({ of }) => [[of.replace(/Date$/, ""), "time"]]],
  [/#toISOString$/, ({ of }) => [[of, "iso"]]],
  [/^Object\.keys$/, ({ of }) => [[singular(of), "keys"]]],
  [/^Object\.values$/, ({ of }) => [[singular(of), "values"]]],
  [/^Object\.entries$/, ({ of }) => [[singular(of), "entries"]]],
  [/^JSON\.stringify$/, ({ of }) => [[of, "json"]]],
  [/^(?:JSON\.parse|Number|(?:Number\.)?parse(?:Int|Float))$/, ({ of }) => [["parsed", of || "value"]]],
  [/^encodeURI/, ({ of }) => [["encoded", of]]],
  [/^Math\.min$/, ({ of }) => [["min", itemOf(of)]]],
  [/^Math\.max$/, ({ of }) => [["max", itemOf(of)]]],
  [/^Array\.from$|#(?:slice|concat)$/, ({ of }) => [[itemOf(of), "list"]]],
  [/RegExp$/, ({ of }) => [[of.replace(/(?:^p|P)attern$|Source$/, ""), "regex"]]],
  [/^new Set$/, ({ of }) => [[itemOf(of), "set"]]],
  [/^new Map$/, ({ of }) => [[itemOf(of), "map"]]],
  [
    /^new Date$/,
    ({ of }) => [
      [of.replace(/Date$/, ""), "date"],
      ["parsed", of],
    ],
  ],
  [/^new (?:url\.)?URL$/, ({ of }) => [["parsed", of || "url"]]],
  [/Intl\.DateTimeFormat$/, () => [["date format"]]],
];

const MARKS = new Map(
  Object.entries({ ".": "dot", ",": "comma", ":": "colon", "/": "slash", "-": "dash", " ": "space" }),
);

/** The user's most telling word in an expression. */
function wordFor(analysis: Analysis, expression: ts.Expression | undefined): string {
  const node = expression && unwrap(expression);
  if (!node) return "";
  if (ts.isStringLiteralLike(node))
    return /^[a-z][\w .-]{0,23}$/i.test(node.text) ? node.text : (MARKS.get(node.text) ?? "");
  if (ts.isSpreadElement(node)) return wordFor(analysis, node.expression);
  if (ts.isTemplateExpression(node)) return wordFor(analysis, node.templateSpans[0]?.expression);
  if (ts.isArrayLiteralExpression(node)) return wordFor(analysis, node.elements.find(ts.isSpreadElement));
  if (ts.isBinaryExpression(node)) return wordFor(analysis, ts.isLiteralExpression(node.left) ? node.right : node.left);
  if (!ts.isCallOrNewExpression(node)) return nameOf(node) ?? "";
  // Of `query.trim().toLowerCase()`, only the last step goes into the name.
  const method = builtinOf(analysis, node)?.id.startsWith("String#") ? methodCall(node) : undefined;
  return method && method.name !== "split" ? wordFor(analysis, method.receiver) : (namesFor(analysis, node)[0] ?? "");
}

function pickedBy(argument: ts.Expression | undefined): string {
  const [result] = argument && isFunctionValue(argument) ? returnedValues(argument) : [];
  return result && ts.isPropertyAccessExpression(result) ? result.name.text : "";
}

const VERBS = `get find compute calculate build make create read load resolve to parse transform format normalize convert
  generate extract derive encode decode sanitize escape serialize render determine select pick collect list compile`;
const VERB_AND_NOUN = new RegExp(`^(${VERBS.split(/\s+/).join("|")})([A-Z].*)$`);

/** `getRate(code)` gives `rate`, and `majorOf(current)` gives `currentMajor`. */
function namesForFunction(name: string, input: string): string[][] {
  const [, verb, noun] = VERB_AND_NOUN.exec(name) ?? [];
  if (noun) return [[noun], [verb === "parse" ? "parsed" : input, noun]];
  if (/^(?:is|has|can|should)[A-Z]/.test(name))
    return [
      [input, name],
      [name, "result"],
    ];
  const stem = name.replace(/(?<=.)(?:Of|For|From)$/, "");
  if (stem !== name) return [[stem], [input, stem]];
  if (name.endsWith("ify")) return [[name.replace(/y$/, "ied"), input]];
  if (input.length === 1) return [[name, "result"]];
  return input && /^[a-z]+(?:ize|ise|ate|ode|rse|ape|ile)$/.test(name)
    ? [[`${name}d`, input]]
    : [
        [input, name],
        [name, "result"],
      ];
}

function namesForCall(analysis: Analysis, call: ts.CallExpression | ts.NewExpression): string[][] {
  const [first] = call.arguments ?? [];
  const id = builtinOf(analysis, call)?.id;
  const receiver = methodCall(call)?.receiver;
  const argument = wordFor(analysis, first);
  const of = receiver && id?.includes("#") ? wordFor(analysis, receiver) : argument;
  const names = BY_CALL.find(([pattern]) => pattern.test(id ?? ""))?.[1]({
    of,
    key: id?.includes("#") ? argument : "",
    hasLiteralKey: first !== undefined && ts.isStringLiteralLike(first),
    picked: pickedBy(first),
  });
  const callee = nameOf(call.expression) ?? "value";
  return names ?? (ts.isNewExpression(call) ? [[callee], [argument, callee]] : namesForFunction(callee, of));
}

function wordListsFor(analysis: Analysis, expression: ts.Expression): string[][] {
  const node = unwrap(expression);
  if (isShortCircuit(node)) return wordListsFor(analysis, node.left);
  if (ts.isCallOrNewExpression(node)) return namesForCall(analysis, node);
  if (ts.isArrayLiteralExpression(node)) return [[itemOf(wordFor(analysis, node)), "list"]];
  if (!isMemberAccess(node))
    return [[ts.isObjectLiteralExpression(node) ? "merged" : wordFor(analysis, node) || "value"]];
  const owner = wordFor(analysis, node.expression);
  const name = memberName(node);
  if (name === undefined) return [[singular(owner)], [owner, "item"]];
  if (name !== "length" && name !== "size") return [[name], [owner, name]];
  return [kindOf(analysis, node.expression) === "string" ? [owner, "length"] : [singular(owner), "count"]];
}

/** Where `regex` is taken, what it is used on tells the second apart: `titleRegex`. */
export function qualified(name: string, value: ts.Expression): string[] {
  const { parent } = withWrappers(value);
  const call = isMemberAccess(parent) ? parent.parent : parent;
  const partner = ts.isCallExpression(call)
    ? call === parent
      ? methodCall(call)?.receiver
      : call.arguments[0]
    : undefined;
  const holder = ts.findAncestor(value, (node) =>
    ts.isStatement(node) ? "quit" : ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node),
  );
  const subject = methodCall(value)?.receiver;
  const literal = ts.isCallOrNewExpression(value)
    ? value.arguments?.find(ts.isStringLiteralLike)?.text.slice(0, 12)
    : undefined;
  const words = [
    partner && nameOf(partner),
    subject && nameOf(subject),
    holder && declaredName(holder),
    literal,
    "other",
  ];
  return words.flatMap((word) => (word && word.length > 1 ? [joinWords(word, name)] : []));
}

/** In order of preference. */
export function namesFor(analysis: Analysis, value: ts.Expression): string[] {
  const names = wordListsFor(analysis, value).map((words) => joinWords(...words));
  return [...names, ...qualified(names[0] ?? "", value)];
}
