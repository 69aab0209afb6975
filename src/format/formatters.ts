// Finds the formatters that a file's project has installed.
import fs from "node:fs";
import { attempt } from "../attempt.js";
import { repositoryRoot } from "../folders.js";
import { memoised } from "../memo.js";
import { prettierWorkerPath } from "../package.js";
import { absolute, isWithin, parentOf, upwardsFrom } from "../project/paths.js";
import { gistOf, type Place, runScript } from "./spawn.js";
import { type FormatAnswer, type FormatRequest, type Formatter, MAX_ROUNDS } from "./types.js";
import type { PrettierJob } from "./worker.js";

interface Tool {
  readonly name: string;
  readonly package: string;
  readonly configFile: RegExp;
  /** Its key in package.json. */
  readonly configKey?: string;
  format(installed: string, place: Place, requests: readonly FormatRequest[]): FormatAnswer[];
}

const TOOLS: readonly Tool[] = [
  {
    name: "Prettier",
    package: "prettier",
    configFile: /^(?:\.prettierrc(?:\.\w+)?|prettier\.config\.\w+)$/,
    configKey: "prettier",
    format: withPrettier,
  },
  {
    name: "Biome",
    package: "@biomejs/biome",
    configFile: /^\.?biome\.jsonc?$/,
    format: withCommand("biome", (path) => ["format", `--stdin-file-path=${path}`]),
  },
  {
    name: "oxfmt",
    package: "oxfmt",
    configFile: /^(?:\.oxfmtrc\.jsonc?|oxfmt\.config\.\w+)$/,
    format: withCommand("oxfmt", (path) => [`--stdin-filepath=${path}`]),
  },
];

function manifestIn(folder: string): Record<string, unknown> | undefined {
  return attempt(
    () => JSON.parse(fs.readFileSync(absolute(folder, "package.json"), "utf8")) as Record<string, unknown>,
  );
}

/** A folder and those above it, as far as the top of its repository. */
function foldersAround(folder: string): string[] {
  const root = repositoryRoot(folder);
  return upwardsFrom(folder).filter((each) => root === undefined || isWithin(root, each));
}

function withPrettier(prettier: string, place: Place, requests: readonly FormatRequest[]): FormatAnswer[] {
  const ignoreFilesFor = (path: string): string[] =>
    foldersAround(parentOf(path))
      .map((folder) => absolute(folder, ".prettierignore"))
      .filter((file) => fs.existsSync(file));
  const job: PrettierJob = {
    prettier,
    requests: requests.map(({ path, text }) => ({ path, text, ignoreFiles: ignoreFilesFor(path) })),
  };
  const output = runScript([prettierWorkerPath], place, JSON.stringify(job), 3);
  if ("error" in output) return requests.map(() => output);
  const answers = attempt(() => JSON.parse(output.text) as FormatAnswer[]);
  return requests.map((_, index) => {
    const answer = answers?.[index] ?? { error: "it gave no answer" };
    return "error" in answer ? { error: gistOf(answer.error) } : answer;
  });
}

function withCommand(command: string, argumentsFor: (path: string) => string[]): Tool["format"] {
  return (installed, place, requests) => {
    const bin = manifestIn(installed)?.bin as string | Record<string, string> | undefined;
    const script = absolute(installed, (typeof bin === "string" ? bin : bin?.[command]) ?? command);
    return requests.map(({ path, text }) => {
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const answer = runScript([script, ...argumentsFor(path)], place, text);
        if ("error" in answer || answer.text === text) return answer;
        text = answer.text;
      }
      return { text };
    });
  };
}

export class Formatters {
  /** One object for each way of running a tool, so that its files can go in one batch. */
  private readonly known = new Map<string, Formatter>();
  private readonly namesIn = memoised((folder: string): string[] => attempt(() => fs.readdirSync(folder)) ?? []);

  constructor(private readonly deadline: number) {}

  /** Where any has a configuration, those without one are left out: they may have come with some other package. */
  readonly inFolder = memoised((folder: string): Formatter[] => {
    const installed = TOOLS.flatMap((tool) => this.find(tool, folder) ?? []);
    const configured = installed.filter(({ isConfigured }) => isConfigured);
    return configured.length > 0 ? configured : installed;
  });

  private find(tool: Tool, folder: string): Formatter | undefined {
    const packageIn = (home: string): string => absolute(home, "node_modules", tool.package);
    const home = upwardsFrom(folder).find((each) => fs.existsSync(absolute(packageIn(each), "package.json")));
    if (home === undefined) return undefined;
    const configured = foldersAround(folder).find(
      (each) =>
        this.namesIn(each).some((name) => tool.configFile.test(name)) ||
        (tool.configKey !== undefined && manifestIn(each)?.[tool.configKey] !== undefined),
    );
    const key = [tool.name, home, configured].join("\0");
    const formatter = this.known.get(key) ?? {
      name: tool.name,
      isConfigured: configured !== undefined,
      format: (requests) =>
        tool.format(packageIn(home), { cwd: configured ?? home, deadline: this.deadline }, requests),
    };
    this.known.set(key, formatter);
    return formatter;
  }
}
