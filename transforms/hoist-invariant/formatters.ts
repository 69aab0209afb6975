// `toLocaleString` and `localeCompare` with options build an Intl object on every call. One will do for a loop.
import {
  acceptsLiterals,
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canRunBefore,
  contains,
  type Destination,
  effectsOf,
  explained,
  isCertain,
  isConditional,
  isPure,
  kindOf,
  looksInvariant,
  mayRepeat,
  memoryReadsOf,
  mention,
  methodCall,
  type MethodCall,
  nodesOfKind,
  nullabilityOf,
  outermostDestination,
  precedes,
  type Proof,
  PROVEN,
  rate,
  refuse,
  refuseIfRefuted,
  refuted,
  runsOnce,
  sameValueSyntax,
  siblingsOf,
  spanOf,
  supports,
  unchangedIn,
  unwrap,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import type { Editor } from "../../src/edit/types.js";
import type { Finding } from "../../src/transform.js";
import { defaultsToAdd } from "./date-defaults.js";
import { qualified } from "./names.js";
import { loopsLeft } from "./plan.js";

const FORMATTERS = {
  Collator: { variable: "collator", guess: "a string" },
  NumberFormat: { variable: "numberFormat", guess: "a number" },
  DateTimeFormat: { variable: "dateFormat", guess: "a Date" },
} as const;

interface Reuse extends Destination {
  readonly method: MethodCall;
  readonly formatter: keyof typeof FORMATTERS;
  /** The locale and the options. */
  readonly settings: readonly ts.Expression[];
  /** Options that the method adds by default, and the constructor would not. */
  readonly defaults: readonly string[];
  readonly isLazy: boolean;
}

function settingsOf({ call, name }: MethodCall): readonly ts.Expression[] {
  return call.arguments.slice(name === "localeCompare" ? 1 : 0);
}

export function formatterCalls(file: ts.SourceFile): ts.CallExpression[] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter((call) => {
    const method = methodCall(call);
    if (!method || !/^(?:toLocale(?:Date|Time)?String|localeCompare)$/.test(method.name)) return false;
    if (ts.isOptionalChain(call) || call.arguments.some(ts.isSpreadElement) || !mayRepeat(call) || runsOnce(call))
      return false;
    const settings = settingsOf(method);
    // Without options, V8 keeps the object itself; and a call that is invariant as a whole is hoisted as a whole.
    return settings.length === 2 && settings.every((each) => looksInvariant(each)) && !looksInvariant(call);
  });
}

function formatterFor(id: string | undefined): Reuse["formatter"] | undefined {
  if (id === "String#localeCompare") return "Collator";
  if (id === "Number#toLocaleString") return "NumberFormat";
  return id?.startsWith("Date#") ? "DateTimeFormat" : undefined;
}

/** `undefined.localeCompare(b)` throws, where `collator.compare(undefined, b)` compares "undefined". */
function receiverIsThere(analysis: Analysis, receiver: ts.Expression, guess: string): Proof {
  const nullness = nullabilityOf(analysis, receiver);
  if (nullness === "possible") return refuted(`${mention(receiver)} may be missing`);
  return nullness === "never" ? PROVEN : assuming({ kind: "untyped", subject: receiver, guess });
}

function planReuse(analysis: Analysis, method: MethodCall): Reuse | undefined {
  const { call, receiver } = method;
  const builtin = builtinOf(analysis, call);
  const formatter = builtin?.ambiguous ? undefined : formatterFor(builtin?.id);
  const settings = settingsOf(method);
  const options = settings[1];
  if (!formatter || !options || kindOf(analysis, options) === "primitive")
    return refuse(call, "it is not known to build a formatter");
  if (hasLineDirective(call)) return refuse(call, "a directive silences the compiler here");
  const defaults = formatter === "DateTimeFormat" ? defaultsToAdd(analysis, method.name, options) : [];
  const purity = settings.map((each) => isPure(effectsOf(analysis, each)));
  if (!defaults || settings.some((each) => effectsOf(analysis, each).opaque.length > 0))
    return refuse(call, "its options cannot be seen");

  const values = [receiver, ...call.arguments.filter((each) => !settings.includes(each))];
  const effects = memoryReadsOf(
    analysis,
    effectsOf(analysis, call),
    (read) =>
      !values.some((value) => contains(value, read.node) || (read.kind === "object" && contains(value, read.subject))),
  );
  const given = allOf(...purity, receiverIsThere(analysis, receiver, FORMATTERS[formatter].guess));
  const destination = outermostDestination(analysis, call, (loop) =>
    refuseIfRefuted(call, allOf(given, ...settings.map((each) => unchangedIn(analysis, each, loop, { effects })))),
  );
  if (!destination) return undefined;
  const isValid = acceptsLiterals(analysis, settings, (locale, options) =>
    Reflect.construct(Intl[formatter], [locale, options]),
  );
  const reuse = { ...destination, method, formatter, settings, defaults };
  // Built at first use, it comes before the values, whose effects and errors would then change places with its error.
  const canWait = supports(analysis, call, "??=") && values.every((value) => canBeReordered(analysis, value));
  if (isValid && !(canWait && isConditional(analysis, call, destination.anchor))) return { ...reuse, isLazy: false };
  return canWait
    ? { ...reuse, isLazy: true }
    : refuse(call, "its options may be invalid, and it cannot wait for its first use");
}

function canBeReordered(analysis: Analysis, value: ts.Expression): boolean {
  const effects = effectsOf(analysis, value);
  const isPlain = isPure(effects).conflict === undefined && effects.opaque.length === 0;
  return isPlain && canRunBefore(analysis, value, value).cannotThrow.conflict === undefined;
}

function construction(editor: Editor, { formatter, settings, defaults }: Reuse): string {
  const [locale, options] = settings as [ts.Expression, ts.Expression];
  const added = defaults.map((field) => `${field}: ${editor.quote("numeric")}`);
  const literal = unwrap(options);
  const given = ts.isObjectLiteralExpression(literal)
    ? literal.properties.map((each) => editor.copy(each))
    : [`...${editor.copy(options)}`];
  const optionsText = added.length > 0 ? `{ ${[...given, ...added].join(", ")} }` : editor.copy(options);
  return `new Intl.${formatter}(${editor.copy(locale)}, ${optionsText})`;
}

function use(editor: Editor, { method, formatter, isLazy }: Reuse, object: string): string {
  const value = editor.copy(method.receiver);
  if (formatter === "Collator")
    return `${object}.compare(${value}, ${editor.copy(method.call.arguments[0] as ts.Node)})`;
  if (formatter === "NumberFormat") return `${object}.format(${value})`;
  // `format` throws on an invalid date, where the method returns text without looking at its options.
  const guarded = (date: string, format: string): string =>
    `isNaN(${date}.getTime()) ? ${editor.quote("Invalid Date")} : ${format}`;
  if (isLazy) return guarded(editor.operand(method.receiver), `${object}.format(${value})`);
  const helper = editor.helper("formatDate", (name) =>
    [
      `function ${name}(format${editor.typed(": Intl.DateTimeFormat")}, date${editor.typed(": Date")})${editor.typed(": string")} {`,
      `\treturn ${guarded("date", "format.format(date)")};`,
      "}",
    ].join("\n"),
  );
  return `${helper}(${object}, ${value})`;
}

function rewrite(editor: Editor, group: readonly [Reuse, ...Reuse[]]): void {
  const [first] = group;
  const { variable } = FORMATTERS[first.formatter];
  const name = editor.freshName([variable, ...qualified(variable, first.method.call)], first.anchor);
  const isLazy = group.every((reuse) => reuse.isLazy);
  const declaration = isLazy
    ? `let ${name}${editor.typed(`: Intl.${first.formatter} | undefined`)};`
    : `const ${name} = ${construction(editor, first)};`;
  editor.insertBefore(first.anchor, declaration);
  for (const reuse of group) {
    editor.replace(
      reuse.method.call,
      use(editor, { ...reuse, isLazy }, isLazy ? `(${name} ??= ${construction(editor, reuse)})` : name),
    );
  }
}

/** Settings that are literals give the same object further down the block. A time zone may be set in between. */
function servesLaterLoop(analysis: Analysis, first: Reuse, later: Reuse): boolean {
  const isFixed = ({ isLazy, proof, settings }: Reuse): boolean =>
    !isLazy && isCertain(proof) && acceptsLiterals(analysis, settings, () => undefined);
  const siblings = siblingsOf(first.anchor);
  const isInBlock = siblings !== undefined && siblings === siblingsOf(later.anchor) && ts.isBlock(first.anchor.parent);
  return (
    isInBlock &&
    first.formatter !== "DateTimeFormat" &&
    precedes(first.anchor, later.anchor) &&
    [first, later].every(isFixed)
  );
}

function sharesObject(analysis: Analysis, a: Reuse, b: Reuse): boolean {
  const isAlike =
    (a.loop === b.loop || servesLaterLoop(analysis, a, b)) &&
    a.formatter === b.formatter &&
    a.method.name === b.method.name &&
    isCertain(a.proof) === isCertain(b.proof);
  return (
    isAlike &&
    !contains(a.method.call, b.method.call) &&
    a.settings.every((each, i) => sameValueSyntax(analysis, each, b.settings[i] as ts.Node))
  );
}

export function formatterFindings(analysis: Analysis, candidates: readonly ts.Expression[]): Finding[] {
  const [any] = candidates;
  const calls = new Set<ts.Node>(any && formatterCalls(any.getSourceFile()));
  const groups: [Reuse, ...Reuse[]][] = [];
  for (const call of candidates.filter((node) => calls.has(node))) {
    const reuse = planReuse(analysis, methodCall(call) as MethodCall);
    const group = reuse && groups.find(([first]) => sharesObject(analysis, first, reuse));
    if (group) group.push(reuse);
    else if (reuse) groups.push([reuse]);
  }
  return groups.flatMap((group): Finding[] => {
    const [{ method, formatter, anchor }] = group;
    const rating = rate(allOf(...group.map(({ proof }) => proof)));
    const message = `${mention(`${method.name}()`)} with options builds an Intl.${formatter} on every call: build one for the loop`;
    if (!rating) return [];
    const gain = { kind: "hoists", work: method.call, loops: loopsLeft(analysis, method.call, anchor) } as const;
    const worth = worthOf(analysis, gain, group.every(({ isLazy }) => isLazy) ? "cache" : "line");
    return [
      {
        ...rating,
        node: method.call,
        ...explained(message, worth),
        region: spanOf(anchor, group.at(-1)?.anchor),
        rewrite: (editor) => rewrite(editor, group),
      },
    ];
  });
}
