// What the comment above a statement is about, judged by its words.
import { neighbourOf } from "../analysis/syntax/patterns.js";
import { ts } from "../compiler/ts.js";
import { codeSpan, startWithComments } from "./comments.js";
import { singular, wordsOf } from "./naming.js";

const ABOUT_LEAVING = /\b(?:skip|bail|early|nothing to|no need|give up|guard)/i;
const FILLER = /^(?:the|and|for|not|this|that|with|const|let|new|return|.{1,2})$/;

function topicsOf(text: string): Set<string> {
  const words = wordsOf(text).map((word) => word.toLowerCase());
  return new Set(words.filter((word) => !FILLER.test(word)).map(singular));
}

/** Whether the comment above a declaration says more of the `if` just below than of the declaration. */
export function introducesNext(statement: ts.Statement): boolean {
  if (!ts.isVariableStatement(statement)) return false;
  const { text } = statement.getSourceFile();
  const comment = text.slice(startWithComments(statement), codeSpan(statement).start);
  const next = neighbourOf(statement, 1);
  if (!comment.startsWith("//") || !next || !ts.isIfStatement(next)) return false;
  const isSetApart = /\n\s*\n/.test(text.slice(statement.end, next.getStart()));
  if (isSetApart || startWithComments(next) < codeSpan(next).start) return false;

  const topics = [...topicsOf(comment)];
  const sharedWith = (node: ts.Node): number => {
    const own = topicsOf(node.getText());
    return topics.filter((topic) => own.has(topic)).length;
  };
  return sharedWith(next.expression) + Number(ABOUT_LEAVING.test(comment)) > sharedWith(statement);
}
