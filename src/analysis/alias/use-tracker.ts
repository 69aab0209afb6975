// Follows a value forward, through variables, containers and calls, and notes each thing that is done with it.
import { ts } from "../../compiler/ts.js";
import { behaviourOfReference, builtinOf } from "../builtins/index.js";
import { behaviourOf, calleesOf, callerOfCallback, inputsOf, ownerOf } from "../calls/callees.js";
import { awaitOf } from "../flow/promises.js";
import { type Analysis, type Behaviour, CONVERTERS, ELEMENTS, type Invocation } from "../model.js";
import { accessorsAt } from "../symbols/accessors.js";
import {
  declarationOf,
  isReassigned,
  isVariable,
  isVisibleOutside,
  referencesTo,
  type Variable,
} from "../symbols/bindings.js";
import { isDeclaredPure } from "../symbols/external.js";
import {
  enclosingFunction,
  type FunctionNode,
  hasNode,
  isAssignment,
  isAsync,
  isBinary,
  isEquality,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  type MemberAccess,
  memberName,
  unwrap,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { isPrimitive, typeOf } from "../types/kinds.js";
import { type Use, usesOfArgument, usesOfThis } from "./escape.js";

const { SyntaxKind } = ts;
const ONLY_LOOKS = new Set([
  SyntaxKind.ExpressionStatement,
  SyntaxKind.IfStatement,
  SyntaxKind.WhileStatement,
  SyntaxKind.DoStatement,
  SyntaxKind.ForStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.TypeOfExpression,
  SyntaxKind.VoidExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.ComputedPropertyName,
]);

function isWait(node: ts.Node): boolean {
  return ts.isAwaitExpression(node) || node.kind === SyntaxKind.AwaitKeyword;
}

function assignsVariable({ parent, body }: FunctionNode): boolean {
  return ts.isObjectLiteralExpression(parent) && hasNode(body, (node) => ts.isIdentifier(node) && !!writerOf(node));
}

/** In `deep` mode the parts of a value count as the value: `config.hosts.push(x)` changes `config`. */
export class UseTracker {
  readonly uses: Use[] = [];
  private readonly depthSeen = new Map<ts.Node, boolean>();
  private readonly pending: [ts.Expression, boolean][] = [];

  constructor(
    private readonly analysis: Analysis,
    private readonly home: ts.Node,
  ) {}

  finish(): Use[] {
    for (let next = this.pending.pop(); next; next = this.pending.pop()) this.classify(...next);
    return this.uses;
  }

  follow(node: ts.Expression, deep: boolean): void {
    if (this.isNew(node, deep)) this.pending.push([node, deep]);
  }

  bind(variable: Variable, deep: boolean): void {
    if (!this.isNew(variable, deep)) return;
    if (!ts.isIdentifier(variable.name)) {
      this.note("read", variable.name);
      const parts = [...variable.name.elements].filter(ts.isBindingElement);
      if (deep) for (const part of parts) if (!isPrimitive(this.analysis, part.name)) this.bind(part, true);
      return;
    }
    const isDisposed = ts.getCombinedNodeFlags(variable) & ts.NodeFlags.Using;
    if (isDisposed || isVisibleOutside(variable) || ts.isParameterPropertyDeclaration(variable, variable.parent))
      this.note("escape", variable);
    for (const reference of referencesTo(this.analysis, variable)) this.follow(reference, deep);
  }

  private isNew(node: ts.Node, deep: boolean): boolean {
    const seen = this.depthSeen.get(node);
    if (seen === true || seen === deep) return false;
    this.depthSeen.set(node, deep);
    return true;
  }

  private note(kind: Use["kind"], node: ts.Node, stored?: Use["stored"]): void {
    this.uses.push({ kind, node, stored });
  }

  private followPart(part: ts.Expression): void {
    if (!isPrimitive(this.analysis, part)) this.follow(part, true);
  }

  private classify(node: ts.Expression, deep: boolean): void {
    const { parent } = node;
    if (isWrapper(parent) || ts.isAwaitExpression(parent)) return this.follow(parent, deep);
    if (ts.isBinaryExpression(parent)) return this.operand(node, parent, deep);
    if (writerOf(node)) return;
    if (ts.isConditionalExpression(parent))
      return node === parent.condition ? this.note("read", node) : this.follow(parent, deep);
    if (isVariable(parent)) return parent.name === node ? undefined : this.bind(parent, deep);
    if (isMemberAccess(parent)) return parent.expression === node ? this.member(parent, deep) : this.note("read", node);
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
      // A closure that came with the value may count its calls: `const { next } = makeCounter()`.
      return parent.expression === node ? this.note(deep ? "escape" : "read", node) : this.passed(node, parent, deep);
    }
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return this.returned(node);
    if (ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent) || ts.isForOfStatement(parent))
      return this.unpacked(parent, deep);
    if (ts.isArrayLiteralExpression(parent)) return this.heldBy(parent, node);
    if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return this.heldBy(parent.parent, node);
    const isInText = ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent);
    if (isInText) this.converted(node, deep);
    this.note(isInText || ONLY_LOOKS.has(parent.kind) ? "read" : "escape", node);
  }

  /** Turning an object into text runs its own `toString` or `toJSON`. */
  private converted(node: ts.Expression, deep: boolean): void {
    const type = typeOf(this.analysis, node).getNonNullableType();
    const methods = CONVERTERS.flatMap((name) => type.getProperty(name)?.declarations ?? []);
    for (const method of methods.filter(isFunction)) {
      const changes = usesOfThis(this.analysis, method, true).filter(({ kind }) => kind === "mutate");
      this.adopt(changes, method, node, deep);
    }
  }

  private heldBy(container: ts.Expression, node: ts.Node): void {
    this.note("store", node);
    this.follow(container, true);
  }

  /** The value goes into an existing object, whose uses can be followed only if it was made right here. */
  private storedIn(holder: ts.Expression | undefined, node: ts.Node): void {
    const name = holder && unwrap(holder);
    const variable = name && ts.isIdentifier(name) ? declarationOf(this.analysis, name) : undefined;
    const isLocal = variable && ts.isVariableDeclaration(variable) && ownerOf(this.analysis, variable) === this.home;
    const made =
      isLocal && !isReassigned(this.analysis, variable) && variable.initializer && unwrap(variable.initializer);
    const isPlain =
      made &&
      (ts.isArrayLiteralExpression(made) ||
        ts.isObjectLiteralExpression(made) ||
        (ts.isNewExpression(made) && builtinOf(this.analysis, made)));
    if (isPlain) this.heldBy(made, node);
    else this.note("escape", node);
  }

  private operand(node: ts.Expression, parent: ts.BinaryExpression, deep: boolean): void {
    if (isAssignment(parent)) {
      if (node === parent.right) this.assigned(node, unwrap(parent.left), deep);
      if (node === parent.right || !isBinary(parent, SyntaxKind.EqualsToken)) this.follow(parent, deep);
    } else if (isShortCircuit(parent) || isBinary(parent, SyntaxKind.CommaToken)) {
      this.follow(parent, deep);
    } else {
      const other = node === parent.left ? parent.right : parent.left;
      this.note(isEquality(parent) && !isPrimitive(this.analysis, other) ? "identity" : "read", node);
    }
  }

  private assigned(node: ts.Expression, target: ts.Expression, deep: boolean): void {
    if (isMemberAccess(target)) return this.storedIn(target.expression, node);
    const variable = ts.isIdentifier(target) ? declarationOf(this.analysis, target) : undefined;
    if (variable && isVariable(variable) && ownerOf(this.analysis, variable) === this.home) this.bind(variable, deep);
    else this.note("escape", node);
  }

  private member(access: MemberAccess, deep: boolean): void {
    const whole = withWrappers(access);
    if (ts.isCallExpression(whole.parent) && whole.parent.expression === whole)
      return this.passed(access.expression, whole.parent, deep);
    const { functions: accessors, opaque } = accessorsAt(this.analysis, access);
    for (const accessor of accessors) this.adopt(usesOfThis(this.analysis, accessor, deep), accessor, access, deep);
    // A typed array's `buffer` makes views of it, and a getter may count in a variable of the function that made it.
    if (opaque || memberName(access) === "buffer" || accessors.some(assignsVariable)) this.note("escape", access);
    const writer = writerOf(access);
    if (!writer) this.note("read", access);
    else if (isAssignment(writer) && writer.left === whole)
      this.note("mutate", writer, [{ key: memberName(access) ?? ELEMENTS, value: writer.right }]);
    else this.note("mutate", writer, isAssignment(writer) || ts.isForOfStatement(writer) ? undefined : []);
    if (deep) this.followPart(access);
  }

  private unpacked(node: ts.SpreadElement | ts.SpreadAssignment | ts.ForOfStatement, deep: boolean): void {
    this.note("read", node.expression);
    if (!deep) return;
    if (ts.isForOfStatement(node)) {
      const [item] = ts.isVariableDeclarationList(node.initializer) ? node.initializer.declarations : [];
      if (!item) this.note("escape", node.expression);
      else if (!isPrimitive(this.analysis, item.name)) this.bind(item, true);
    } else if (ts.isSpreadAssignment(node)) this.follow(node.parent, true);
    else if (ts.isArrayLiteralExpression(node.parent)) this.follow(node.parent, true);
    else this.passed(node, node.parent, true);
  }

  private returned(node: ts.Expression): void {
    const source = enclosingFunction(node);
    const call = source && callerOfCallback(this.analysis, source);
    if (!call) return this.note(source === this.home ? "return" : "escape", node);
    const isTest = /#(?:filter|some|every|find\w*|forEach|sort|toSorted)$/.test(
      builtinOf(this.analysis, call)?.id ?? "",
    );
    if (isTest) return this.note("read", node);
    this.heldBy(call, node);
    // What `reduce`'s callback returns comes back as its first parameter.
    if (behaviourOf(this.analysis, call)?.returns === "element") this.intoCallbacks(call, [0]);
  }

  private passed(node: ts.Expression, call: Invocation, deep: boolean): void {
    const behaviour = behaviourOf(this.analysis, call);
    if (behaviour) return this.passedToKnown(node, call, behaviour, deep);
    const { functions, opaque } = ts.isCallExpression(call)
      ? calleesOf(this.analysis, call.expression)
      : { functions: [], opaque: true };
    const args = call.arguments ?? [];
    const index = [...args].indexOf(node);
    if (opaque || (index >= 0 && args.some(ts.isSpreadElement))) this.note("escape", node);
    for (const callee of functions) {
      this.adopt(
        index < 0 ? usesOfThis(this.analysis, callee, deep) : usesOfArgument(this.analysis, callee, index, deep),
        callee,
        call,
        deep,
      );
    }
  }

  /** Takes over what a callee does with the value. */
  private adopt(uses: readonly Use[], callee: FunctionNode, call: ts.Expression, deep: boolean): void {
    const goesOn =
      callee.asteriskToken !== undefined || (isAsync(callee) && !awaitOf(call) && hasNode(callee.body, isWait));
    const late = new Set(uses.filter(({ outlivesCall }) => goesOn || outlivesCall).map(({ kind }) => kind));
    const kinds = new Set(uses.map(({ kind }) => kind));
    // A change that comes at no known time is as good as unseen.
    if (late.has("mutate")) kinds.add("escape");
    for (const kind of kinds)
      this.uses.push({
        kind: kind === "return" ? "read" : kind,
        node: call,
        inCallee: true,
        outlivesCall: late.has(kind),
      });
    if (kinds.has("return")) this.follow(call, deep || kinds.has("store"));
  }

  private passedToKnown(node: ts.Expression, call: Invocation, behaviour: Behaviour, deep: boolean): void {
    const inputs = inputsOf(call, behaviour);
    const input = inputs.find(({ expression }) => expression === node);
    const target = inputs.find(({ treatment }) => treatment === "mutates");
    const treatment = input?.treatment ?? "readsDeep";
    if (treatment === "keeps") return this.note("escape", node);
    if (treatment === "compares")
      return this.note(/#|^Object\.is$/.test(builtinOf(this.analysis, call)?.id ?? "") ? "identity" : "read", node);
    if (treatment === "stores") {
      if (target) return this.storedIn(target.expression, node);
      if (behaviour.returns !== "element") return this.heldBy(call, node);
      this.follow(call, deep);
      return this.intoCallbacks(call, [0], deep);
    }
    const stored = inputs.filter((each) => each.treatment === "stores");
    if (treatment !== "mutates") this.note("read", node);
    else
      this.note(
        "mutate",
        call,
        stored.map(({ expression }) => ({
          key: ELEMENTS,
          value: expression,
          unpacked: behaviour.unpacks !== undefined,
        })),
      );
    if (behaviour.returns === "self" || behaviour.returns === "unknown") this.follow(call, deep);
    // `[[list]].flat()` gives `list` back under a name that cannot be traced to it.
    const mayComeBack =
      behaviour.returns === "unknown" && (builtinOf(this.analysis, call) ?? isDeclaredPure(this.analysis, call));
    if (mayComeBack && !isPrimitive(this.analysis, call)) this.note("escape", node);
    // A replacer is handed every part of the value.
    if (treatment === "readsDeep") this.intoCallbacks(call, [1]);
    if (treatment === "readsDeep") return this.converted(node, deep);
    if (treatment === "calls") return;
    // What `map` returns holds only what its callback returns, and that is followed from there.
    const isMapped =
      builtinOf(this.analysis, call)?.id === "Array#map" && isFunctionValue(unwrap(call.arguments?.[0] ?? call));
    if (deep && behaviour.returns !== "primitive" && !isMapped) this.followPart(call);
    // A callback also gets the collection itself, after the item and its index.
    this.intoCallbacks(call, deep ? [0, 1, 2, 3] : [2, 3], deep);
  }

  private intoCallbacks(call: Invocation, positions: readonly number[], deep = true): void {
    const behaviour = behaviourOf(this.analysis, call);
    const callbacks = behaviour ? inputsOf(call, behaviour).filter(({ treatment }) => treatment === "calls") : [];
    for (const { expression } of callbacks) {
      const callback = unwrap(expression);
      if (
        isPrimitive(this.analysis, callback) ||
        behaviourOfReference(this.analysis, callback)?.returns === "primitive"
      )
        continue;
      if (isFunctionValue(callback)) {
        const parameters = callback.parameters.filter((each, i) => positions.includes(i) || each.dotDotDotToken);
        for (const parameter of parameters) if (!isPrimitive(this.analysis, parameter.name)) this.bind(parameter, deep);
        continue;
      }
      const { functions, opaque } = calleesOf(this.analysis, callback);
      if (opaque && deep) this.note("escape", call);
      for (const callee of functions)
        this.adopt(
          positions.flatMap((i) => usesOfArgument(this.analysis, callee, i, deep)),
          callee,
          call,
          true,
        );
    }
  }
}
