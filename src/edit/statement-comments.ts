// A statement's own comments, for a change that turns the statement into a part of another.
import type { ts } from "../compiler/ts.js";
import { codeSpan, endWithComments, startWithComments } from "./comments.js";
import { copySpan } from "./copy.js";
import type { Span } from "./types.js";

/** As templates. `above` ends with its line break and `after` starts with its space, unless they are empty. */
export function commentsOf(statement: ts.Statement): { above: string; after: string } {
  const file = statement.getSourceFile();
  const { start, end } = codeSpan(statement);
  const first = startWithComments(statement);
  const last = first + file.text.slice(first, start).trimEnd().length;
  return {
    above: first < start ? `${copySpan(file, { start: first, end: last })}\n` : "",
    after: copySpan(file, { start: end, end: endWithComments(statement) }),
  };
}

export function spanWithComments(statement: ts.Statement): Span {
  return { start: startWithComments(statement), end: endWithComments(statement) };
}
