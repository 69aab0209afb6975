// The terms that the configuration, the pipeline and the transforms share. Loads nothing.

export const impacts = ["low", "medium", "high"] as const;
export type Impact = (typeof impacts)[number];
export type Safety = "safe" | "unsafe" | "manual";

/** A function that reads one item, and the function that reads many. */
export interface FunctionPair {
  /** The class or interface that declares both methods; without it, the names are functions. */
  readonly type?: string;
  readonly single: string;
  readonly batch: string;
  /** The property of a result that holds its key. A batch that gives a Map by key needs none. */
  readonly key?: string;
  /** The most keys to send in one call. */
  readonly chunk?: number;
}

/** An HTTP endpoint for one item (`/users/:id`), and the one for many (`/users?ids=:ids`). */
export interface EndpointPair {
  readonly url: string;
  readonly batchUrl: string;
  readonly key: string;
  readonly chunk?: number;
}

export type BatchPair = FunctionPair | EndpointPair;

export interface LoggerSetting {
  /** The class or interface that declares the methods; without it, the names are functions. */
  readonly type?: string;
  readonly methods: readonly string[];
  /** The level test, with `$logger` and `$level` filled in at each call. */
  readonly guard?: string;
  /** The methods take a function that returns the message. */
  readonly thunk?: boolean;
}

/** What the configuration declares about the user's code. */
export interface Settings {
  readonly pure: readonly string[];
  readonly batchPairs: readonly BatchPair[];
  readonly loggers: readonly LoggerSetting[];
}

/** What a module of shared helpers is called, without its extension, unless the configuration names one. */
export const helperModuleNames = ["perf-helpers", "perfHelpers"] as const;
