// Written here from the table of flags, because loading yargs takes longer than `--help` may.
import { type Flag, flagEntries, type FlagName } from "./flags.js";

const INTRODUCTION = `Usage: codemod [paths…] [flags]

Removes everyday performance waste from TypeScript and JavaScript without
changing what the code does. Paths are files, folders or globs; the default is
the project in the current folder. Without flags, applies the safe changes.`;

const EXAMPLES = `Examples
  codemod --dry-run                    See what would change
  codemod src/orders                   Apply the safe changes in one folder
  codemod -i --only batch-fetch        Review one kind of change
  codemod --check                      Fail a CI job if a file would change
  codemod --since main --fail-on high  Stop a new N+1 query, safe to fix or not
  codemod --verify "npm test"          Keep what leaves the tests passing
  codemod --explain lazy-log           Read what a transform does`;

const FOOTER = `Silence a finding with "// codemod-ignore" above its statement.
Exit codes: 0 done, 1 --check or --fail-on failed, 2 could not do the job.`;

export function helpPage(): string {
  const groups = [...new Set(flagEntries.map(([, flag]) => flag.group))];
  return `${[INTRODUCTION, ...groups.map(section), EXAMPLES, FOOTER].join("\n\n")}\n`;
}

function section(group: string): string {
  const rows = flagEntries.filter(([, flag]) => flag.group === group).map(([name, flag]) => row(name, flag));
  return [group, ...rows].join("\n");
}

function row(name: FlagName, { short, value, help }: Flag): string {
  const usage = `${short ? `-${short},` : "   "} --${name} ${value ?? ""}`;
  return `  ${usage.padEnd(25)}${help}`;
}
