// Every flag, as data: the parser and the help page both read it. Loads nothing.
import { impacts } from "../settings.js";

export const formats = ["text", "json", "sarif", "github", "markdown"] as const;
export type Format = (typeof formats)[number];

export interface Flag {
  readonly group: string;
  readonly help: string;
  readonly short?: string;
  /** What the help page calls the flag's value. A flag without one is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeatable?: true;
}

const MODE = "What to do";
const CHOICE = "Which changes";
const SETUP = "Input and output";
const ABOUT = "About the tool";

export const flags = {
  "dry-run": { group: MODE, short: "d", help: "Write nothing; print a patch for git apply" },
  check: { group: MODE, help: "Write nothing; exit 1 if a file would change" },
  "fail-on": {
    group: MODE,
    value: "LEVEL",
    choices: impacts,
    help: "Write nothing; exit 1 on a finding of that impact",
  },
  interactive: { group: MODE, short: "i", help: "Ask about each change, unsafe ones too" },
  staged: { group: MODE, help: "Rewrite the lines that are staged in git" },
  "time-limit": { group: MODE, value: "SECONDS", help: "With --staged, leave what is not done by then" },
  "install-hook": { group: MODE, help: "Run --staged before each commit" },
  verify: { group: MODE, value: "CMD", repeatable: true, help: "Keep the changes with which CMD passes (repeatable)" },

  unsafe: { group: CHOICE, help: "Also apply changes that rest on an assumption" },
  "min-impact": { group: CHOICE, value: "LEVEL", choices: impacts, help: "low, medium (the default) or high" },
  only: { group: CHOICE, value: "A,B", repeatable: true, help: "Run these transforms alone" },
  skip: { group: CHOICE, value: "A,B", repeatable: true, help: "Leave out these transforms" },
  since: { group: CHOICE, value: "REF", help: "Only lines changed since a git branch or commit" },
  profile: {
    group: CHOICE,
    value: "FILE",
    repeatable: true,
    help: "Only code that is hot in a .cpuprofile (repeatable)",
  },
  "min-share": { group: CHOICE, value: "PERCENT", help: "How hot, with --profile (default 1)" },
  transform: {
    group: CHOICE,
    short: "t",
    value: "FILE",
    repeatable: true,
    help: "Also run a jscodeshift transform (repeatable)",
  },
  option: { group: CHOICE, value: "KEY=VALUE", repeatable: true, help: "An option for the -t transforms (repeatable)" },

  project: { group: SETUP, short: "p", value: "FILE", repeatable: true, help: "A tsconfig to use (repeatable)" },
  config: { group: SETUP, value: "FILE", help: "The configuration file" },
  format: {
    group: SETUP,
    value: "FORMAT",
    choices: formats,
    help: "text (the default), json, sarif, github, markdown",
  },
  "no-cache": { group: SETUP, help: "Neither reuse nor keep results" },
  "no-formatter": { group: SETUP, help: "Do not run the project's formatter" },
  compiler: { group: SETUP, value: "PACKAGE", help: "Take the types from this TypeScript 7 package" },
  jobs: { group: SETUP, short: "j", value: "N", help: "Projects at once (default: by cores and memory)" },
  shard: { group: SETUP, value: "I/N", help: "Do one of N disjoint parts of the work" },

  list: { group: ABOUT, help: "Name the transforms" },
  explain: { group: ABOUT, value: "NAME", help: "Print a transform's page" },
  help: { group: ABOUT, short: "h", help: "Print this page" },
  version: { group: ABOUT, short: "v", help: "Print the version" },
} as const satisfies Record<string, Flag>;

export type FlagName = keyof typeof flags;

export const flagEntries = Object.entries(flags) as [FlagName, Flag][];

type ValueOf<F> = F extends { choices: readonly (infer Choice)[] }
  ? Choice
  : F extends { repeatable: true }
    ? readonly string[]
    : F extends { value: string }
      ? string
      : boolean;

export type Arguments = { readonly [Name in FlagName]?: ValueOf<(typeof flags)[Name]> } & {
  readonly paths: readonly string[];
};

/** The arguments, if each word is exactly a switch. */
export function plainSwitches(argv: readonly string[]): Arguments | undefined {
  const switches = flagEntries.filter(([, flag]) => !flag.value);
  const names = argv.map((word) => switches.find(([name, flag]) => spellings(name, flag).includes(word))?.[0]);
  if (names.includes(undefined)) return undefined;
  return { ...Object.fromEntries(names.map((name) => [name, true])), paths: [] };
}

function spellings(name: FlagName, { short }: Flag): string[] {
  return short ? [`--${name}`, `-${short}`] : [`--${name}`];
}
