// Small pieces of new code, for templates.

/** Moves a template's later lines in by one level. */
export function hanging(template: string): string {
  return template.replaceAll("\n", "\n\t");
}

/** `header { … }`, with each statement on a line of its own. */
export function spellBlock(header: string, statements: readonly string[]): string {
  return `${header} {\n\t${hanging(statements.join("\n"))}\n}`;
}

export function isIdentifierName(name: string): boolean {
  return /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(name);
}

type Quote = (text: string) => string;

/** `object.name`, or `object["full name"]`. */
export function spellMember(object: string, name: string, quote: Quote = JSON.stringify): string {
  return isIdentifierName(name) ? `${object}.${name}` : `${object}[${quote(name)}]`;
}

/** `name: value` for an object literal, a pattern or a type, in shorthand where it can be. */
export function spellField(name: string, value: string, quote: Quote = JSON.stringify): string {
  if (name === value) return name;
  return `${isIdentifierName(name) ? name : quote(name)}: ${value}`;
}
