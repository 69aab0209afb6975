// Lays a program out afresh, with one token on each line wherever the grammar allows.
import ts from "typescript";

const { SyntaxKind } = ts;

/** `return⏎x` returns nothing. */
const BIND_NEXT = [
  SyntaxKind.ReturnKeyword,
  SyntaxKind.ThrowKeyword,
  SyntaxKind.BreakKeyword,
  SyntaxKind.ContinueKeyword,
];
const BIND_PREVIOUS = [
  SyntaxKind.EqualsGreaterThanToken,
  SyntaxKind.AsKeyword,
  SyntaxKind.SatisfiesKeyword,
  SyntaxKind.IsKeyword,
  SyntaxKind.ExtendsKeyword,
];
/** A comment that acts on one line, which therefore has to stay whole. */
const DIRECTIVE = /@ts-(?:ignore|expect-error)|codemod-(?:ignore|disable)/;

export function parse(file, text) {
  return ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
}

export function tokensOf(node) {
  if (ts.isJSDoc(node)) return [];
  const children = node.getChildren();
  return children.length > 0 ? children.flatMap(tokensOf) : node.getWidth() > 0 ? [node] : [];
}

/** Equal for two texts that parse alike. */
export function shapeOf(node) {
  const children = [];
  ts.forEachChild(node, (child) => void children.push(shapeOf(child)));
  return `${node.kind}(${children})`;
}

/** Between these, anything that is added becomes part of the page. */
function isAmongJsxChildren(previous, token) {
  const holdsBoth = ts.findAncestor(token, (node) => node.pos <= previous.pos && previous.end <= node.end);
  return ts.isJsxElement(holdsBoth) || ts.isJsxFragment(holdsBoth);
}

function allowsLineBreak(previous, token, next) {
  const { kind, parent } = token;
  // `async`, `yield`, `type`, `readonly` and their like are plain names at the end of a line.
  const isSoftKeyword = previous.kind >= SyntaxKind.FirstFutureReservedWord && previous.kind <= SyntaxKind.LastKeyword;
  const isPostfix =
    (ts.isPostfixUnaryExpression(parent) && parent.end === token.end) ||
    (kind === SyntaxKind.ExclamationToken && !ts.isPrefixUnaryExpression(parent)) ||
    (ts.isTypeNode(parent) &&
      parent.pos < token.pos &&
      [SyntaxKind.OpenBracketToken, SyntaxKind.LessThanToken].includes(kind));
  // The parser takes `a.⏎b as T` for an unfinished line.
  const looksUnfinished = /\.$/.test(previous.getText()) && /^\w/.test(next?.getText() ?? "");
  return (
    !looksUnfinished &&
    !isSoftKeyword &&
    !isPostfix &&
    !BIND_NEXT.includes(previous.kind) &&
    !BIND_PREVIOUS.includes(kind)
  );
}

/** Keeps every comment and line break that the text has. `comment` goes between each two tokens. */
export function reformat(file, text, comment = "") {
  const tree = parse(file, text);
  const lineOf = (token) => tree.getLineAndCharacterOfPosition(token.getStart()).line;
  const lines = text.split("\n");
  const isUnderDirective = (token) => [0, 1].some((above) => DIRECTIVE.test(lines[lineOf(token) - above] ?? ""));
  const tokens = tokensOf(tree);
  const pieces = tokens.map((token, i) => {
    const previous = tokens[i - 1];
    const gap = text.slice(previous?.end ?? 0, token.getStart());
    // The compiler that ts-morph bundles takes the `</` of a closing tag for one token.
    const isInClosingBracket = previous?.kind === SyntaxKind.LessThanToken && token.kind === SyntaxKind.SlashToken;
    if (!previous || isInClosingBracket || isAmongJsxChildren(previous, token) || isUnderDirective(token))
      return gap + token.getText();
    // A JSDoc comment has to stay next to what it describes.
    const [before, after] = gap.includes("/**") ? ["", gap] : [gap, ""];
    const lineBreak = allowsLineBreak(previous, token, tokens[i + 1]) && !after.includes("\n") ? "\n" : " ";
    return `${before} ${comment}${lineBreak}${after}${token.getText()}`;
  });
  return pieces.join("") + text.slice(tokens.at(-1)?.end ?? 0);
}
