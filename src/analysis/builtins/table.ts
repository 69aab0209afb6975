// What the language's and Node's functions do. `Array#map` is a method, `Object.keys` a static or a module's function.
// A call that is missing here is opaque, which is safe.
import { type Behaviour, Cost } from "../model.js";

const { trivial, string, lookup, scan } = Cost;
export const behaviours = new Map<string, Behaviour>();

function define(prefix: string, names: string, behaviour: Behaviour): void {
  for (const name of names.split(" ")) behaviours.set(prefix + name, behaviour);
}

const value = (cost: Cost): Behaviour => ({ receiver: "reads", args: ["compares"], returns: "primitive", cost });
const text = (cost: Cost): Behaviour => ({ args: ["readsDeep"], returns: "primitive", cost });
const visit: Behaviour = { receiver: "reads", args: ["calls", "keeps"], returns: "primitive", cost: scan };
const copy: Behaviour = { receiver: "reads", args: ["stores"], returns: "fresh", cost: scan };
const change: Behaviour = { receiver: "mutates", args: ["stores"], returns: "self", cost: lookup };
const inspect: Behaviour = { args: ["reads", "compares"], returns: "primitive", cost: lookup };
const mayFail = { throws: "byAccident" } as const;
const validates = { throws: "onPurpose" } as const;
const localTime = { readsTimeZone: true } as const;

define("Array#", "includes indexOf lastIndexOf", value(scan));
define("Array#", "some every findIndex findLastIndex forEach", visit);
define("Array#", "find findLast", { ...visit, returns: "element" });
define("Array#", "map filter toSorted", { ...visit, returns: "fresh" });
define("Array#", "flatMap", { ...visit, returns: "fresh", unpacks: "arrays" });
define("Array#", "reduce reduceRight", { ...visit, args: ["calls", "stores"], returns: "element", ...mayFail });
define("Array#", "at", { ...value(trivial), returns: "element" });
define("Array#", "join toString", { ...text(scan), receiver: "readsDeep" });
define("Array#", "slice toReversed toSpliced", copy);
define("Array#", "with", { ...copy, ...mayFail });
define("Array#", "concat", { ...copy, unpacks: "arrays" });
define("Array#", "flat", { ...copy, receiver: "readsDeep", returns: "unknown" });
define("Array#", "push unshift", { ...change, returns: "primitive" });
define("Array#", "pop shift", { ...change, returns: "element" });
define("Array#", "splice", { ...change, returns: "fresh", cost: scan });
define("Array#", "reverse fill copyWithin", { ...change, cost: scan });
define("Array#", "sort", { ...change, args: ["calls"], cost: scan });
define("Array.", "isArray", { args: ["compares"], returns: "primitive", cost: trivial });
define("Array.", "from", { args: ["iterates", "calls", "keeps"], returns: "fresh", cost: scan });
define("Array.", "of", { args: ["stores"], returns: "fresh", cost: trivial });
define("", "Array", { args: ["stores"], returns: "fresh", cost: lookup, ...mayFail });

define("TypedArray#", "includes indexOf lastIndexOf join", value(scan));
define("TypedArray#", "fill reverse copyWithin", { ...change, cost: scan });
define("TypedArray#", "set", { ...change, args: ["reads", "compares"], cost: scan, ...mayFail });
define("TypedArray#", "sort", { ...change, args: ["calls"], cost: scan });
define("TypedArray#", "some every find findIndex forEach", visit);
define("TypedArray#", "map filter", { ...visit, returns: "fresh" });
define("TypedArray#", "slice", copy);
define("TypedArray#", "subarray", { ...value(trivial), returns: "self" });

for (const owner of ["Array#", "Map#", "Set#"]) {
  define(owner, "keys values entries", { receiver: "reads", returns: "oneShot", cost: trivial });
}
for (const owner of ["Map#", "WeakMap#", "Set#", "WeakSet#"]) {
  define(owner, "has", value(lookup));
  define(owner, "get", { ...value(lookup), returns: "element" });
  define(owner, "set add", change);
  define(owner, "delete clear", { ...change, args: ["compares"], returns: "primitive" });
  define(owner, "forEach", visit);
}
define("", "Set WeakSet", { args: ["iterates"], returns: "fresh", cost: scan });
define("", "Map WeakMap Object.fromEntries", { args: ["iterates"], returns: "fresh", unpacks: "pairs", cost: scan });
define("", "Map.groupBy Object.groupBy", { args: ["iterates", "calls"], returns: "deepFresh", cost: scan });

define("Object.", "keys values getOwnPropertyNames", { args: ["reads"], returns: "fresh", cost: scan });
define("Object.", "entries", { args: ["reads"], returns: "deepFresh", cost: scan });
define("Object.", "hasOwn isFrozen", inspect);
define("Object.", "is", { args: ["compares"], returns: "primitive", cost: trivial });
define("Object.", "assign", { args: ["mutates", "stores"], returns: "self", unpacks: "arrays", cost: scan });
define("Object.", "freeze seal", { args: ["mutates"], returns: "self", cost: lookup });
define("", "Object.defineProperty Object.defineProperties Reflect.set Reflect.deleteProperty Reflect.defineProperty", {
  args: ["mutates", "keeps"],
  returns: "self",
  cost: lookup,
  ...mayFail,
});
define("Object.", "create", { args: ["keeps"], returns: "unknown", cost: trivial });
define("Object#", "hasOwnProperty", value(lookup));
define("Object#", "toString", { ...text(string), receiver: "readsDeep" });

define("String#", "charAt charCodeAt codePointAt at toString valueOf", text(trivial));
define("String#", "startsWith endsWith slice substring substr concat", text(string));
define("String#", "includes indexOf lastIndexOf toLowerCase toUpperCase padStart padEnd", text(lookup));
define("String#", "trim trimStart trimEnd trimLeft trimRight", text(lookup));
define("String#", "repeat normalize toLocaleLowerCase toLocaleUpperCase", { ...text(lookup), ...mayFail });
define("String#", "localeCompare", { ...text(scan), ...mayFail });
define("String#", "search", text(scan));
define("String#", "replace", { args: ["reads", "calls"], returns: "primitive", cost: scan });
define("String#", "replaceAll", { args: ["reads", "calls"], returns: "primitive", cost: scan, ...mayFail });
define("String#", "split match", { args: ["reads"], returns: "fresh", cost: scan });
define("String#", "matchAll", { args: ["reads"], returns: "oneShot", cost: scan, ...mayFail });
define("String.", "fromCharCode", text(string));
define("RegExp#", "test", { ...text(scan), receiver: "mutates" });
define("RegExp#", "exec", { ...text(scan), receiver: "mutates", returns: "fresh" });
define("", "RegExp", { ...text(scan), returns: "fresh", ...validates });

define("", "String Number", text(string));
define("", "Boolean isNaN isFinite", { args: ["compares"], returns: "primitive", cost: trivial });
define("", "parseInt parseFloat Number.parseInt Number.parseFloat", text(lookup));
define("", "BigInt", { ...text(string), ...validates });
define("String.", "fromCodePoint", { ...text(string), ...mayFail });
define("", "encodeURI encodeURIComponent btoa", { ...text(scan), ...mayFail });
define("", "decodeURI decodeURIComponent atob", { ...text(scan), ...validates });
define("Number.", "isNaN isFinite isInteger isSafeInteger", {
  args: ["compares"],
  returns: "primitive",
  cost: trivial,
});
define("Number#", "toFixed toPrecision toExponential toString", { ...text(lookup), ...mayFail });
define("", "Boolean#toString BigInt#toString", text(string));
define("Math.", "abs ceil floor round trunc sign min max sqrt cbrt pow exp log log2 log10 hypot", text(trivial));
define("Math.", "sin cos tan asin acos atan atan2 sinh cosh tanh imul clz32 fround log1p expm1", text(trivial));
define("", "Math.random Date.now Performance#now", { returns: "primitive", cost: lookup, volatile: true });
define("", "crypto.randomUUID Crypto#randomUUID", { returns: "primitive", cost: lookup, volatile: true });

define("JSON.", "stringify", {
  args: ["readsDeep", "calls", "compares"],
  returns: "primitive",
  cost: scan,
  ...mayFail,
});
define("JSON.", "parse", { args: ["readsDeep", "calls"], returns: "deepFresh", cost: scan, ...validates });
define("", "structuredClone", { ...text(scan), returns: "deepFresh", ...mayFail });

define("", "Date", { ...text(lookup), returns: "fresh", ...localTime });
define("Date.", "parse UTC", { ...text(lookup), ...localTime });
define("Date#", "getTime valueOf getUTCDay", value(trivial));
define("Date#", "getTimezoneOffset getDay", { ...value(trivial), ...localTime });
for (const part of ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds"]) {
  define("Date#", `get${part} getUTC${part}`, { ...value(trivial), ...localTime });
  define("Date#", `set${part} setUTC${part} setTime`, { ...change, returns: "primitive" });
}
define("Date#", "toString toDateString toTimeString toUTCString toJSON", { ...value(scan), ...localTime });
define("Date#", "toISOString", { ...value(scan), ...mayFail });
define("", "Date#toLocaleString Date#toLocaleDateString Date#toLocaleTimeString Number#toLocaleString", {
  ...text(scan),
  receiver: "reads",
  ...mayFail,
  ...localTime,
});

// An Intl object cannot be changed, so its methods read nothing from it.
for (const name of ["DateTimeFormat", "NumberFormat", "Collator", "PluralRules", "RelativeTimeFormat", "ListFormat"]) {
  define("Intl.", name, { ...text(scan), returns: "fresh", ...validates, readsTimeZone: name === "DateTimeFormat" });
  define(`${name}#`, "format formatRange compare select", { ...text(scan), ...mayFail });
  define(`${name}#`, "formatToParts resolvedOptions", { ...text(scan), returns: "deepFresh", ...mayFail });
}
define("Intl.", "DisplayNames Segmenter", { ...text(scan), returns: "fresh", ...validates });
define("DisplayNames#", "of", { ...text(scan), ...mayFail });
define("Segmenter#", "segment", { ...text(scan), returns: "oneShot" });

// An error records the stack of the place that makes it.
define("", "Error TypeError RangeError SyntaxError", {
  args: ["stores"],
  returns: "fresh",
  cost: lookup,
  volatile: true,
});
define("", "Symbol", { returns: "primitive", cost: trivial, volatile: true });
define("", "URL url.URL", { ...text(scan), returns: "deepFresh", ...validates });
define("", "URL#toString URLSearchParams#toString URLSearchParams#get URLSearchParams#has", {
  ...text(lookup),
  receiver: "readsDeep",
});

define("URLSearchParams#", "set append delete sort", { ...text(lookup), receiver: "mutates" });

define("Promise.", "all allSettled race any", { args: ["iterates"], returns: "oneShot", cost: lookup });
define("Promise.", "resolve", { args: ["stores"], returns: "self", cost: trivial });
define("Promise.", "reject", { args: ["keeps"], returns: "oneShot", cost: trivial, throws: "onPurpose" });
const later: Behaviour = { receiver: "keeps", args: ["keeps"], returns: "unknown", cost: trivial, output: true };
define("Promise#", "then catch finally", later);
define("", "setTimeout setInterval setImmediate queueMicrotask clearTimeout clearInterval", later);
define("Console#", "log info warn error debug trace dir table assert", { ...text(scan), output: true });

const checked: Behaviour = { ...text(scan), needsArguments: true };
define("Buffer.", "from", { ...checked, returns: "unknown", ...mayFail });
define("Buffer.", "byteLength", checked);
define("Buffer.", "alloc allocUnsafeSlow", { ...checked, returns: "fresh", ...mayFail });
define("Buffer#", "subarray slice", { ...value(trivial), returns: "self" });
define("Buffer#", "toString", value(scan));
const writesBytes: Behaviour = { ...checked, receiver: "mutates", ...mayFail };
define("Buffer#", "fill reverse swap16 swap32 swap64", { ...writesBytes, returns: "self" });
define("Buffer#", "write writeInt8 writeUInt8 writeUint8", writesBytes);
define("Buffer#", "copy", { ...value(scan), args: ["mutates", "compares"], ...mayFail });
for (const type of "Int16 UInt16 Uint16 Int32 UInt32 Uint32 Int UInt BigInt64 BigUInt64 Float Double".split(" ")) {
  define("Buffer#", `write${type}LE write${type}BE`, writesBytes);
}
for (const type of "Int8 Uint8 Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64".split(" ")) {
  define("DataView#", `get${type}`, { ...value(trivial), ...mayFail });
  define("DataView#", `set${type}`, { ...writesBytes, cost: trivial });
}
define("crypto.", "createHash createHmac", { ...checked, returns: "fresh", ...mayFail });
for (const owner of ["Hash#", "Hmac#"]) {
  define(owner, "update", { ...checked, receiver: "mutates", returns: "self" });
  define(owner, "digest", { ...text(scan), receiver: "mutates", returns: "fresh" });
}
define("util.", "isDeepStrictEqual inspect format", text(scan));
define("path.", "join normalize basename dirname extname isAbsolute", checked);
define("path.", "resolve relative", { ...text(scan), volatile: true });
const assertion: Behaviour = { ...text(trivial), throws: "onPurpose" };
define("assert.", "assert ok equal notEqual strictEqual notStrictEqual fail ifError", assertion);
define("assert.", "deepEqual notDeepEqual deepStrictEqual notDeepStrictEqual match", { ...assertion, cost: scan });

/** Whether a collection or a date has a method of this name that changes it. */
export function isMutator(name: string | undefined): boolean {
  return ["Array", "Map", "Set", "Date"].some((owner) => behaviours.get(`${owner}#${name}`)?.receiver === "mutates");
}
