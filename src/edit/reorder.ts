// Lets operands or statements swap places. The operators and the layout stay; comments travel.
import { spanOf } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { codeSpan, startWithComments } from "./comments.js";
import { copySpan } from "./copy.js";
import type { Draft } from "./draft.js";
import { lineEnd, onOneLine, startsLine } from "./lines.js";
import { separatedAt } from "./statements.js";
import type { Span } from "./types.js";

interface Slot {
  /** The code, with the comments on the lines above it. */
  readonly head: Span;
  readonly hasCommentAbove: boolean;
  /** The comment that ends its line, or where one would go; none if other code follows. */
  readonly tail?: Span;
}

const REST_OF_LINE = /^([ \t]*(?:&&|\|\||;)?)(?:[ \t]*(?:\/\/.*|\/\*.*\*\/))?[ \t]*$/;

function slotOf(node: ts.Node, previous: ts.Node | undefined): Slot {
  const { text } = node.getSourceFile();
  const code = ts.isStatement(node) ? codeSpan(node) : spanOf(node);
  const start = startsLine(text, code.start) ? startWithComments(node) : code.start;
  const end = lineEnd(text, code.end);
  // In `a && b // why`, the comment is about both.
  const sharesLine = previous !== undefined && onOneLine(text, previous.end, code.start);
  const punctuation = sharesLine ? undefined : REST_OF_LINE.exec(text.slice(code.end, end))?.[1];
  return {
    head: { start, end: code.end },
    hasCommentAbove: start < code.start,
    tail: punctuation === undefined ? undefined : { start: code.end + punctuation.length, end },
  };
}

function slotsOf(nodes: readonly ts.Node[]): Slot[] {
  return nodes.map((node, index) => slotOf(node, nodes[index - 1]));
}

function hasTailComment({ tail }: Slot): boolean {
  return tail !== undefined && tail.start < tail.end;
}

/** Whether neighbours can take this order with every comment still beside its code. */
export function canReorder(nodes: readonly ts.Node[], order: readonly ts.Node[]): boolean {
  const slots = slotsOf(nodes);
  return order.every((node, index) => {
    const { text } = node.getSourceFile();
    const [from, to, next] = [slots[nodes.indexOf(node)] as Slot, slots[index] as Slot, slots[index + 1]];
    const isUnended = ts.isStatement(node) && !/[;}]/.test(text.charAt(from.head.end - 1));
    const gap = next ? text.slice(to.tail?.end ?? to.head.end, next.head.start) : "";
    if (from.hasCommentAbove && !startsLine(text, to.head.start)) return false;
    if ((hasTailComment(from) || isUnended) && !to.tail) return false;
    return ts.isStatement(node) || !/\/[/*]/.test(gap);
  });
}

export function reorder(draft: Draft, nodes: readonly ts.Node[], order: readonly ts.Node[]): void {
  const slots = slotsOf(nodes);
  order.forEach((node, index) => {
    const [from, to] = [slots[nodes.indexOf(node)] as Slot, slots[index] as Slot];
    if (from === to) return;
    const code = copySpan(draft.file, from.head);
    const place = nodes[index] as ts.Node;
    draft.write(to.head, ts.isExpression(place) ? separatedAt(place, to.head.start, code) : code);
    if (to.tail && (hasTailComment(from) || hasTailComment(to))) {
      draft.write(to.tail, from.tail ? copySpan(draft.file, from.tail) : "");
    }
  });
}
