// Text as one word of a POSIX shell. Loads nothing.

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Always on one line, so that it can stand in a comment too. The text must not end in a line break. */
export function shellWord(text: string): string {
  if (/^[\w./@-]+$/.test(text)) return text;
  if (!/[\n\r]/.test(text)) return quoted(text);
  const escaped = text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\r", "\\r");
  return `"$(printf %b ${quoted(escaped)})"`;
}
