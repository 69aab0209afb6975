// Whether a number comes out of 32-bit arithmetic that can leave it negative.
import {
  type Analysis,
  assignmentsTo,
  builtinOf,
  constantValue,
  contains,
  declarationOf,
  functionOf,
  isAssignment,
  isBinary,
  isVariable,
  loopOf,
  namesIn,
  numberOf,
  operatorOf,
  precedes,
  referencesTo,
  repeatersOf,
  returnedValues,
  sameSyntax,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

const { SyntaxKind } = ts;

/**
 * `small` is not negative and far below 2³¹. `carried` is a variable's value from the loop's previous turn.
 * `signed` may be a negative 32-bit result.
 */
type Size = "small" | "carried" | "unknown" | "signed";

const ORDER: readonly Size[] = ["small", "carried", "unknown", "signed"];
const LARGE_FACTOR = 2 ** 15;
const SHIFT_INTO_SIGN = 24;
const MAX_DEPTH = 12;

function largest(sizes: readonly Size[]): Size {
  return ORDER.findLast((size) => sizes.includes(size)) ?? "unknown";
}

class Signs {
  private depth = 0;

  constructor(private readonly analysis: Analysis) {}

  sizeOf(expression: ts.Expression): Size {
    if (this.depth > MAX_DEPTH) return "unknown";
    this.depth++;
    const size = this.compute(unwrap(expression));
    this.depth--;
    return size;
  }

  private compute(node: ts.Expression): Size {
    const number = numberOf(node);
    if (number !== undefined) return number >= 0 && number < LARGE_FACTOR ? "small" : "unknown";
    if (ts.isIdentifier(node)) return this.ofVariable(node);
    if (ts.isCallExpression(node)) return this.ofCall(node);
    if (ts.isBinaryExpression(node)) return this.ofOperation(node);
    // `hash < 0 ? -hash : hash`
    if (ts.isConditionalExpression(node))
      return isSignTest(node.condition)
        ? "unknown"
        : largest([node.whenTrue, node.whenFalse].map((each) => this.sizeOf(each)));
    if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.TildeToken)
      return this.sizeOf(node.operand) === "signed" ? "signed" : "unknown";
    return ts.isPropertyAccessExpression(node) && /^(?:length|size)$/.test(node.name.text) ? "small" : "unknown";
  }

  private ofOperation(node: ts.BinaryExpression): Size {
    const operator = operatorOf(node).replace(isAssignment(node) ? /(?<=.)=$/ : /$/, "");
    if (operator === "=") return this.sizeOf(node.right);
    if (operator === ">>>") return "unknown";
    const [left, right] = [this.sizeOf(node.left), this.sizeOf(node.right)];
    const both = largest([left, right]);
    const constant = numberOf(constantValue(this.analysis, node.right));
    switch (operator) {
      case "&": {
        const masks = [node.left, node.right].map((side) => numberOf(constantValue(this.analysis, side)));
        if (masks.some((mask) => mask !== undefined && mask >= 0 && mask < 2 ** 31)) return "small";
        // `hash & hash` and `hash & 0xffffffff` only convert to a signed integer.
        const converts = sameSyntax(node.left, node.right) || masks.includes(0xffffffff);
        return converts && both !== "small" ? "signed" : "unknown";
      }
      case "|":
        return both === "signed" || this.overflows(node.left) ? "signed" : both;
      case "^":
        return both === "small" || both === "carried" ? both : "signed";
      case "<<":
        if (numberOf(node.left) !== undefined) return "unknown";
        return left === "signed" ||
          left === "carried" ||
          (constant ?? 0) >= SHIFT_INTO_SIGN ||
          this.overflows(node.left)
          ? "signed"
          : left;
      case ">>":
        return left;
      case "%":
        // `(hash % n) + n` is the usual repair.
        return left === "signed" && isBinary(withWrappers(node).parent, SyntaxKind.PlusToken) ? "unknown" : left;
      case "+":
      case "-":
        return both;
      case "*":
        return both === "carried" ? "unknown" : both;
      default:
        return "unknown";
    }
  }

  /** Whether a sum or product can pass 2³¹: it compounds from turn to turn, has a large factor, or is called a hash. */
  private overflows(expression: ts.Expression): boolean {
    const node = unwrap(expression);
    if (ts.isIdentifier(node)) {
      const source = this.sourceOf(node);
      return (
        /hash/i.test(node.text) ||
        (source !== undefined && source !== "carried" && precedes(source, node) && this.overflows(source))
      );
    }
    if (!ts.isBinaryExpression(node)) return false;
    const sides = [node.left, node.right];
    if (isBinary(node, SyntaxKind.EqualsToken)) return this.overflows(node.right);
    if (/^[+-]=?$/.test(operatorOf(node))) return sides.some((side) => this.overflows(side));
    const isLarge = (side: ts.Expression): boolean =>
      this.sizeOf(side) === "carried" || (numberOf(constantValue(this.analysis, side)) ?? 0) >= LARGE_FACTOR;
    const isScaledFraction = sides.some((side) => [...namesIn(side)].some((name) => /random/i.test(name)));
    return /^\*=?$/.test(operatorOf(node)) && !isScaledFraction && sides.some(isLarge);
  }

  /** The last thing above a use that gives the variable its value. */
  private sourceOf(use: ts.Identifier): ts.Expression | "carried" | undefined {
    const variable = declarationOf(this.analysis, use);
    if (!variable || !isVariable(variable)) return undefined;
    const writes = assignmentsTo(this.analysis, variable)
      .map(({ parent }) => parent)
      .filter(isAssignment);
    const last = writes.findLast((write) => precedes(write, use));
    const [loop] = repeatersOf(use);
    const reduction = loop && loopOf(this.analysis, loop);
    const isAccumulator = reduction?.method === "reduce" && reduction.callback?.parameters[0] === variable;
    const isCarried =
      loop &&
      writes.some((write) => contains(loop, write)) &&
      !(last && contains(loop, last)) &&
      !contains(loop, variable);
    if (isCarried || (isAccumulator && !last)) return "carried";
    return last ?? (ts.isVariableDeclaration(variable) ? variable.initializer : undefined);
  }

  private ofVariable(use: ts.Identifier): Size {
    const source = this.sourceOf(use);
    if (source === undefined || source === "carried") return source ?? "unknown";
    const variable = declarationOf(this.analysis, use);
    const size = this.sizeOf(source);
    return size === "signed" && variable && isSignChecked(this.analysis, variable) ? "unknown" : size;
  }

  private ofCall(call: ts.CallExpression): Size {
    const id = builtinOf(this.analysis, call)?.id ?? "";
    if (id === "Math.imul") return "signed";
    if (/^String#(?:charCodeAt|codePointAt)$/.test(id)) return "small";
    const callee = id === "Array#reduce" ? call.arguments[0] : id ? undefined : call.expression;
    const source = callee && functionOf(this.analysis, callee);
    const sizes = source ? returnedValues(source).map((value) => this.sizeOf(value)) : [];
    return sizes.includes("signed") ? "signed" : "unknown";
  }
}

function isSignTest(node: ts.Node): boolean {
  return (
    ts.isBinaryExpression(node) &&
    /^[<>]=?$/.test(operatorOf(node)) &&
    [node.left, node.right].some((side) => numberOf(side) === 0)
  );
}

/** Code that compares a variable with 0 knows that it can be negative. */
export function isSignChecked(analysis: Analysis, variable: ts.Declaration): boolean {
  return referencesTo(analysis, variable).some(({ parent }) => isSignTest(parent));
}

export function mayBeNegative(analysis: Analysis, value: ts.Expression): boolean {
  return new Signs(analysis).sizeOf(value) === "signed";
}
