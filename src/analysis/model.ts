// The vocabulary of the analysis: what code touches, what it costs, and what a proof rests on.
import type { Checker } from "../compiler/checker.js";
import type { ts } from "../compiler/ts.js";

/** One program and what is known beyond it. Results are cached per `Analysis`. */
export interface Analysis {
  readonly checker: Checker;
  readonly options: ts.CompilerOptions;
  /** Names that the configuration declares pure: `slugify`, `Money.format`. */
  readonly pure: ReadonlySet<string>;
  readonly libraries: readonly Library[];
  /** The project's files whose text passes a test. The program loads files on demand, so it cannot list them. */
  readonly sourcesWhere: SourceSearch;
  /** For symbols/project-index.ts, through which every proof about the rest of the project goes. */
  readonly index: IndexedSources;
  /** A node's line for a message: the one that it had before the run. */
  readonly lineOf: (node: ts.Node) => number;
  /** Other packages of a monorepo call this one, so a function without a caller here is no entry point. */
  readonly isInternalPackage: boolean;
}

export interface IndexedSources {
  /** The project's files that have an entry under a key of the index. They are parsed, and no more. */
  filesUnder(key: string): Iterable<ts.SourceFile>;
  /** Makes such a file ready for questions to the checker. */
  load(file: ts.SourceFile): void;
}

export type SourceSearch = (pattern: RegExp) => readonly ts.SourceFile[];

export type Invocation = ts.CallExpression | ts.NewExpression;

/** Ordered: the cost of an expression is that of its dearest part. */
export const Cost = {
  /** Numbers, booleans, lengths and plain properties. */
  trivial: 0,
  /** Comparing or joining strings. */
  string: 1,
  /** A hash lookup, or one pass over a short string. */
  lookup: 2,
  /** Grows with the data: scans, copies, regexes, deep comparisons, serialising. */
  scan: 3,
  /** A query or a request. */
  roundTrip: 4,
} as const;
export type Cost = (typeof Cost)[keyof typeof Cost];

/** What a call does with its receiver or with one argument. */
export type Treatment =
  /** Looks at no property: a key, a number, a value compared by identity. */
  | "compares"
  /** Reads its properties or elements. */
  | "reads"
  /** Reads everything that it holds, or converts it to text. */
  | "readsDeep"
  | "iterates"
  | "mutates"
  /** Keeps it in the receiver if that is mutated, else in the result. */
  | "stores"
  /** Calls it before returning, and does not keep it. */
  | "calls"
  /** Keeps it where other code may reach it. */
  | "keeps";

/** What a built-in or library call does, as data. Whatever it leaves out, the call does not do. */
export interface Behaviour {
  readonly receiver?: Treatment;
  /** The last entry also stands for any further arguments. */
  readonly args?: readonly Treatment[];
  readonly returns:
    | "primitive"
    /** A new object that may hold the elements of its inputs. */
    | "fresh"
    /** A new object whose parts may be new too. */
    | "deepFresh"
    /** A new iterator or promise: one use exhausts it. */
    | "oneShot"
    | "element"
    /** The receiver, or the first argument where there is none. */
    | "self"
    | "unknown";
  /** It takes its inputs' elements apart: `new Map(pairs)`, or `flat()` where they are arrays. */
  readonly unpacks?: "pairs" | "arrays";
  readonly cost: Cost;
  /** An accident is a cycle or a lost connection. An assertion throws on purpose, and so does a parser: people validate with it. */
  readonly throws?: "byAccident" | "onPurpose";
  /** It throws on an `undefined` argument, where the language's own functions convert it. */
  readonly needsArguments?: boolean;
  /** Answers differently from call to call: a clock, a random number. */
  readonly volatile?: boolean;
  /** Has an effect outside the program, such as printing. */
  readonly output?: boolean;
  /** Its answer depends on the time zone, which `process.env.TZ` sets. */
  readonly readsTimeZone?: boolean;
  readonly query?: Omit<Query, "node">;
  /** What bounds the rows of a read that is understood in full. It rates changes, and no proof may rest on it. */
  readonly rows?: "one" | "unlimited" | { readonly limit: ts.Expression };
}

export interface Query {
  readonly node: ts.Node;
  readonly kind: "read" | "write";
  /** Absent where it could be any, as with raw SQL. */
  readonly table?: { isApartFrom(other: object): boolean };
  /** Where `node` runs one of the project's functions: all the queries that it makes, in its own terms. */
  readonly summary?: { readonly callee: ts.Node; readonly isRecursive: boolean; readonly queries: readonly Query[] };
}

/** Where a function, method or property that is not the project's own is declared. */
export interface Api {
  /** The npm package (`@types/x` counts as `x`), `node` for Node's modules, or `lib` for the language and the DOM. */
  readonly package: string;
  /** The enclosing `declare module "…"`, without `node:`. */
  readonly module?: string;
  /** The class, interface, type alias or namespace that declares it. */
  readonly owner?: string;
  readonly name: string;
  readonly declaration: ts.Declaration;
}

/** Teaches the analysis a library's calls. Asked before the project's source is, so it may cover generated code. */
export interface Library {
  behaviourOf?(call: Invocation, api: Api | undefined, analysis: Analysis): Behaviour | undefined;
  /** For a tagged template, whose values count as read in full. */
  behaviourOfTag?(node: ts.TaggedTemplateExpression, analysis: Analysis): Behaviour | undefined;
  /** Whether a getter only hands out a part of the library, as `prisma.user` does. */
  isPlainGetter?(accessor: ts.Declaration, analysis: Analysis): boolean;
  /** Whether a decorator, its factory or a function that it calls leaves the class as it was written. */
  onlyRecordsMetadata?(callee: ts.Expression, analysis: Analysis): boolean;
  /** Packages whose values notice who reads them, and run code when they are written. */
  readonly reactivePackages?: readonly string[];
  /** Those of them that compile a component's props to getters. */
  readonly reactivePropsPackages?: readonly string[];
  /** Packages whose objects have the user's own interface as their type, and arrays and getters of the library's. */
  readonly documentPackages?: readonly string[];
  /** Packages whose JSX only describes an element: no component runs. */
  readonly inertJsxPackages?: readonly string[];
}

/** An object, named by where it comes from and the properties that lead to it. Equal places are one object. */
export interface Place {
  readonly id: number;
  /**
   * `fresh` is made by `root`; `variable` and `this` come from outside; `unknown` is what opaque code returned; `any`
   * stands for more places than are worth listing.
   */
  readonly origin: "fresh" | "variable" | "this" | "unknown" | "any";
  readonly root: ts.Node;
  readonly path: readonly string[];
}

export interface VariableAccess {
  readonly kind: "variable";
  readonly declaration: ts.Declaration;
  /** Where it happens in the code that was asked about: the call, if it happens in a callee. */
  readonly node: ts.Node;
}

export interface ObjectAccess {
  readonly kind: "object";
  readonly place: Place;
  /** A property name, `ELEMENTS` for any element or computed key, or `DEEP` for all that the object holds. */
  readonly key: string;
  /** The expression that gives the object, for its type and its name. */
  readonly subject: ts.Node;
  /** The value that a write puts in, where that is known. */
  readonly stored?: ts.Expression;
  /** A `readonly` field: only a write that can be seen is believed to change it. */
  readonly fixed?: boolean;
  /** A write that a library's object may make to its other properties when one is set: it takes an assumption. */
  readonly isIndirect?: boolean;
  readonly node: ts.Node;
}

export type Access = VariableAccess | ObjectAccess;
export const ELEMENTS = "[]";
export const DEEP = "**";

/** The methods that run when an object is turned into text or a number. */
export const CONVERTERS: readonly string[] = ["toJSON", "toString", "valueOf"];

/** Something that the analysis cannot see, stated so that a person can check it. */
export type Assumption =
  | { readonly kind: "call"; readonly actor: ts.Node; readonly subject?: ts.Node }
  | { readonly kind: "task"; readonly actor: ts.Node; readonly subject: ts.Node }
  | { readonly kind: "alias"; readonly written: ts.Node; readonly subject: ts.Node }
  | { readonly kind: "untyped"; readonly subject: ts.Node; readonly guess: string }
  /** Reads on from "assumes": "`fetchUsers()` returns what `fetchUser()` does for each id". */
  | { readonly kind: "stated"; readonly text: string };

/** A proof holds under its assumptions unless it has a conflict, which no flag overrides. */
export interface Proof {
  readonly conflict?: string;
  readonly assumptions: readonly Assumption[];
}

/** A spread drops a private member, so an edited copy of `Effects` does not compile. */
declare class Sealed {
  private readonly sealed: never;
}

/** What running some code does. Only the analysis makes these: a transform asks one of its named questions. */
export type Effects = EffectRecord & Sealed;

/** The code's own variables, and the objects that it makes, are left out. */
export interface EffectRecord {
  /** The code that this describes. */
  readonly nodes: readonly ts.Node[];
  readonly reads: readonly Access[];
  readonly writes: readonly Access[];
  readonly queries: readonly Query[];
  /** Calls whose code cannot be seen. They may change whatever has escaped. */
  readonly opaque: readonly ts.Node[];
  /** `await` and `yield`, where other code gets to run. */
  readonly suspends: readonly ts.Node[];
  /** `throw`, assertions, `…OrFail` and parsers. */
  readonly throws: readonly ts.Node[];
  /** What may throw by accident where it stands. Earlier in the code there may be more: see `canRunBefore`. */
  readonly hazards: readonly ts.Node[];
  /** The hazards that are only values whose types say too little: untyped, or without `strictNullChecks`. */
  readonly undeclared: readonly ts.Node[];
  /** Uses of globals that only some hosts or builds have. The tests before them may be what keeps them from throwing. */
  readonly hostGlobals: readonly ts.Node[];
  /** Effects outside the program's memory: printing, timers. */
  readonly output: readonly ts.Node[];
  readonly volatile: readonly ts.Node[];
  /** What was taken for granted about untyped values. */
  readonly guesses: readonly Assumption[];
  readonly cost: Cost;
}

/** What code does that may disturb other code. */
export type SideEffects = Pick<EffectRecord, "nodes" | "writes" | "queries" | "opaque" | "suspends" | "guesses">;
