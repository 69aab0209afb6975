// The user's text on its way to a terminal or a job's log, which must not obey it. Loads nothing.

// Direction overrides count too: they can make a diff read as other code than it is.
const CONTROL = /(?!\t)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

// The runners of GitHub and Azure obey `##[error]` and `##vso[…]` anywhere in a line of a job's log.
const LOG_COMMAND = /(?<=#)#(?=(?:vso)?\[)/g;

/** One line of the user's text, with anything that a terminal or a CI runner would obey spelt out as an escape. */
export function printable(text: string): string {
  return text.replace(CONTROL, escaped).replace(LOG_COMMAND, escaped);
}

/** For a finished line: GitHub obeys one that starts with `::`, however it is indented. */
export function withoutWorkflowCommand(line: string): string {
  return line.replace(/^(\s*):(?=:)/, `$1${escaped(":")}`);
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function printableLines(text: string): string[] {
  return text.split(/\r?\n/).map(printable);
}
