import { UserError } from "../user-error.js";
import type { Arguments, FlagName } from "./flags.js";

/** Pairs that cannot work together, and why. */
const conflicts: readonly (readonly [FlagName, FlagName, string])[] = [
  ["check", "interactive", "a check asks nothing"],
  ["fail-on", "interactive", "a check asks nothing"],
  ["verify", "fail-on", "the command has to run on written files"],
  ["verify", "dry-run", "the command has to run on written files"],
  ["verify", "check", "the command has to run on written files"],
  ["verify", "staged", "the command would test the working files, not the staged ones"],
  ["time-limit", "interactive", "the review waits for you"],
  ["staged", "compiler", "the native compiler would load the whole project for each commit"],
  ["staged", "since", "each picks the lines in its own way"],
];

export function rejectConflicts(args: Arguments): void {
  for (const [first, second, why] of conflicts) {
    if (args[first] && args[second]) throw new UserError(`--${first} cannot go with --${second}: ${why}.`);
  }
  if (args["min-share"] && !args.profile) throw new UserError("--min-share needs --profile.");
  if (args["time-limit"] && !args.staged) throw new UserError("--time-limit needs --staged.");
  if (args.option && !args.transform) throw new UserError("--option needs --transform.");
  if (args["install-hook"] && !args.help && (args.paths.length > 0 || Object.keys(args).length > 2)) {
    throw new UserError("--install-hook takes no paths or other flags. The hook follows the configuration file.");
  }
}
