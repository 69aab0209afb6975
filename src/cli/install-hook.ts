import { type InstalledHook, installHook } from "../git/hook.js";
import { binPath } from "../package.js";
import { relative } from "../project/paths.js";
import { paragraph, printable } from "../report/style.js";
import { ExitCode } from "./exit-code.js";
import { type Host, styleOf, writeLines, writeNotices } from "./host.js";

const DONE: Record<InstalledHook["status"], string> = {
  created: "Created",
  added: "Added a step to",
  updated: "Updated",
  unchanged: "Already set up in",
};

export function installHookCommand(host: Host): ExitCode {
  const { path, status, notices } = installHook(host.cwd(), binPath);
  const file = printable(relative(host.cwd(), path));
  const sentence = `${DONE[status]} ${file}: each commit gets the safe changes to its staged lines.`;
  writeLines(host.stderr, paragraph(sentence, "", styleOf(host.stderr, host.env)));
  writeNotices(host, notices);
  return ExitCode.done;
}
