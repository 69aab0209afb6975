import type { Analysis } from "../../analysis/index.js";
import type { ts } from "../../compiler/ts.js";
interface LevelTest {
  /** Code that is true when the level is on. `$logger`, `$level`, `$Level` and `$LEVEL` are filled in, and `$rank`. */
  readonly code: string;
  /** The member that the logger's type must have: versions differ, and some types are narrower than the object. */
  readonly member: string;
}

/** What is known of one logging package. */
export interface Logger {
  /** The npm package, or `node`. */
  readonly package: string;
  /** The classes, interfaces and type aliases that declare the signatures of its log calls. */
  readonly owners: readonly string[];
  /** Its methods for the levels below `info`. Absent where the logger is itself the function to call. */
  readonly quietLevels?: readonly string[];
  readonly ranks?: Readonly<Record<string, string>>;
  /** Its other methods that only write. */
  readonly otherLevels?: readonly string[];
  /** A method that takes the level as its first argument. */
  readonly levelFirst?: string;
  /** The first that the logger's type offers is used. */
  readonly tests: readonly LevelTest[];
  /** What stands in for it at a call, by the installed version and the project's code. */
  variantAt?(analysis: Analysis, subject: ts.Expression, version: string): Logger | undefined;
  /** A log call gives `undefined`, as a skipped one does. */
  readonly returnsNothing?: boolean;
  /** It adds properties to an object that is passed in place of a message. */
  readonly changesEntries?: boolean;
  /** When its level test says "off" and a message is written all the same. Reads on from "assumes". */
  readonly caveat?: {
    readonly assumption: string;
    /** The caveat applies only where this accepts a node of the file that logs, or of the one that makes the logger. */
    readonly sign?: (node: ts.Node) => boolean;
  };
}
