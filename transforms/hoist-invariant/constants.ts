// An `Intl` object, a regex or a table that a function builds from constants on every call is built once, for the module.
import {
  allOf,
  type Analysis,
  apiOf,
  behaviourOf,
  builtinOf,
  canRunBefore,
  constantHolding,
  contains,
  declarationOf,
  declaredName,
  effectsOf,
  enclosingFunction,
  explained,
  freeReferences,
  hasNode,
  holderOf,
  invocationOf,
  isConst,
  isFunction,
  isImportedThroughCycle,
  isInProject,
  isInScopeAt,
  isInTry,
  isNamedInType,
  isPrimitive,
  isProjectCode,
  isPure,
  isReference,
  isVariable,
  kindOf,
  lastNameOf,
  mayRepeat,
  mention,
  mentionActor,
  methodCall,
  nodesOfKind,
  nullabilityOf,
  ownerOf,
  type Proof,
  PROVEN,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  refuted,
  spanOf,
  stating,
  supports,
  unwrap,
  usesOf,
  walkCode,
  withWrappers,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective, identifiersWithin } from "../../src/edit/index.js";
import { joinWords } from "../../src/edit/naming.js";
import { weaklyMemoised } from "../../src/memo.js";
import type { Finding } from "../../src/transform.js";
import { modulePlaceFor, topStatementOf } from "./module-place.js";
import { namesFor } from "./names.js";
import { canBeShared } from "./plan.js";
import { hoistEagerly } from "./rewrite.js";
import { constStatementOf, isReplaceable } from "./sites.js";
import { typesDependOnPlace } from "./typing.js";

const { SyntaxKind } = ts;
/** A shorter literal reads best where it is used. */
const MIN_ENTRIES = 8;

function isIntl(node: ts.Node): node is ts.CallExpression | ts.NewExpression {
  const callee = ts.isCallOrNewExpression(node) ? node.expression : undefined;
  return !!callee && ts.isPropertyAccessExpression(callee) && lastNameOf(callee.expression) === "Intl";
}

/** A Set or a Map that is filled or handed on is no table. */
function isOnlyAsked(value: ts.Expression): boolean {
  const statement = constStatementOf(value);
  const name = statement && declaredName(value.parent);
  const uses = name ? identifiersWithin(statement.parent, name).filter(isReference) : [value];
  return uses.every(({ parent }) => ts.isPropertyAccessExpression(parent) && /^(?:has|get)$/.test(parent.name.text));
}

function isBuilt(value: ts.Expression): boolean {
  const node = unwrap(value);
  // `Intl.DateTimeFormat().resolvedOptions()` asks what the defaults are now.
  if (isIntl(node))
    return (
      !!node.arguments?.length && !/^(?:getCanonicalLocales|supportedValuesOf)$/.test(lastNameOf(node.expression) ?? "")
    );
  if (ts.isNewExpression(node)) {
    const name = lastNameOf(node.expression) ?? "";
    return !!node.arguments?.length && (name === "RegExp" || (/^(?:Set|Map)$/.test(name) && isOnlyAsked(value)));
  }
  if (!constStatementOf(value)) return false;
  if (ts.isArrayLiteralExpression(node)) return node.elements.length >= MIN_ENTRIES;
  if (ts.isObjectLiteralExpression(node)) return node.properties.length >= MIN_ENTRIES;
  return /^(?:map|flatMap|filter|fromEntries)$/.test(methodCall(node)?.name ?? "");
}

/** Whether a value names nothing that the functions around it declare. */
export function looksConstant(value: ts.Expression): boolean {
  const locals = new Set(["arguments"]);
  walkCode(topStatementOf(value), (node) => {
    if (isVariable(node) && ts.isIdentifier(node.name)) locals.add(node.name.text);
    return node !== value;
  });
  const isLocal = (node: ts.Node): boolean =>
    node.kind === SyntaxKind.ThisKeyword || ts.isAwaitExpression(node) || (isReference(node) && locals.has(node.text));
  return !hasNode(value, isLocal);
}

/** A value that serves a whole loop pays for itself, and one inside a loop is moved only out of that. */
function servesLoop(value: ts.Expression): boolean {
  const statement = constStatementOf(value);
  const name = statement && declaredName(value.parent);
  return mayRepeat(value) || (!!name && identifiersWithin(statement.parent, name).some(mayRepeat));
}

/** By syntax alone. */
export const possibleConstants = weaklyMemoised((file: ts.SourceFile): readonly ts.Expression[] => {
  const values = new Set<ts.Expression>([
    ...nodesOfKind<ts.VariableDeclaration>(file, SyntaxKind.VariableDeclaration).flatMap(
      ({ initializer }) => initializer ?? [],
    ),
    ...nodesOfKind<ts.NewExpression>(file, SyntaxKind.NewExpression).map(withWrappers),
    ...nodesOfKind<ts.CallExpression>(file, SyntaxKind.CallExpression).filter(isIntl).map(withWrappers),
  ]);
  const found = [...values].filter(
    (value) => isBuilt(value) && enclosingFunction(value) && !servesLoop(value) && looksConstant(value),
  );
  return found.filter((value) => !found.some((outer) => outer !== value && contains(outer, value)));
});

/** Whether a name has its value before `anchor`, and keeps it. */
function isSettled(analysis: Analysis, name: ts.Identifier, anchor: ts.Statement): Proof {
  const declaration = declarationOf(analysis, name);
  const file = anchor.getSourceFile();
  const isBuiltIn = /^(?:Intl|RegExp|Set|Map|Object|Array|String|Number|Math|Boolean)$/.test(name.text);
  if (name.text === "undefined" || (isBuiltIn && apiOf(analysis, name)?.package === "lib")) return PROVEN;
  const isFixed =
    declaration &&
    (ts.isEnumDeclaration(declaration) ||
      (ts.isVariableDeclaration(declaration) && isConst(declaration) && declaration.initializer));
  const [own] = analysis.checker.localSymbolOf(name)?.declarations ?? [];
  const isAbove = own?.getSourceFile() === file && own.end <= anchor.getStart() && !enclosingFunction(own);
  if (!declaration || !isFixed || !isAbove) return refuted(`${mention(name)} is no constant that is set by then`);
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  if (!value || isPrimitive(analysis, name)) return PROVEN;
  const uses = usesOf(analysis, value, true);
  // The uses of an export end at its own module.
  const imported = declaration.getSourceFile() === file ? [] : identifiersWithin(file, name.text).filter(isReference);
  const all = [...uses, ...imported.flatMap((use) => usesOf(analysis, use, true))];
  if (all.some(({ kind }) => kind === "mutate")) return refuted(`other code changes ${mention(name)}`);
  const isLiteral = ts.isArrayLiteralExpression(unwrap(value)) || ts.isObjectLiteralExpression(unwrap(value));
  const holdsOthers = freeReferences(analysis, value).some((part) => !isPrimitive(analysis, part));
  const isClosed = isLiteral && !holdsOthers && uses.every(({ kind }) => kind !== "escape");
  return isClosed ? PROVEN : stating(`no other code changes ${mention(name)}`);
}

/** An `Intl` object keeps the defaults of the moment that it was built. */
function keepsDefaults(analysis: Analysis, node: ts.CallExpression | ts.NewExpression): Proof {
  const isProbed = identifiersWithin(node.getSourceFile(), "Intl").some(
    ({ parent }) => !ts.isQualifiedName(parent) && !(ts.isPropertyAccessExpression(parent) && invocationOf(parent)),
  );
  if (isProbed || isInTry(node, node.getSourceFile())) return refuted("the host may lack it");
  const [locale, options] = node.arguments ?? [];
  const hasLocale = locale && kindOf(analysis, locale) === "string" && nullabilityOf(analysis, locale) === "never";
  const isZone = (property: ts.ObjectLiteralElementLike): boolean =>
    ts.isPropertyAssignment(property) &&
    declaredName(property) === "timeZone" &&
    kindOf(analysis, property.initializer) === "string";
  const hasZone = options && ts.isObjectLiteralExpression(options) && options.properties.some(isZone);
  const readsZone = behaviourOf(analysis, node)?.readsTimeZone && !hasZone;
  if (readsZone && isInProject(analysis, "write", "TZ")) return refuted("the project sets the time zone");
  const defaults = [...(hasLocale ? [] : ["locale"]), ...(readsZone ? ["time zone"] : [])].join(" or ");
  return defaults ? stating(`nothing changes the default ${defaults} once the module has loaded`) : PROVEN;
}

/** `page.evaluate(() => …)` sends the text of its callback elsewhere, without the module around it. */
function staysInModule(analysis: Analysis, value: ts.Node): Proof {
  const source = enclosingFunction(value);
  if (!source) return PROVEN;
  const call = ts.isExpression(source) ? withWrappers(source).parent : undefined;
  const outer = staysInModule(analysis, source);
  if (!call || !ts.isCallExpression(call) || behaviourOf(analysis, call)) return outer;
  if (
    invocationOf(source as ts.Expression) ||
    /^use(?:Memo|State)$|eval|^(?:mock|hoisted)$/.test(lastNameOf(call.expression) ?? "")
  )
    return refuted("its function runs once, or elsewhere");
  return allOf(outer, stating(`${mentionActor(call)} runs its callback in this module`));
}

/** A derived table that is handed to other functions, none of which is seen to change it. */
function lendingOf(analysis: Analysis, value: ts.Expression): Proof | undefined {
  const constant = methodCall(unwrap(value)) && !isIntl(unwrap(value)) ? constantHolding(value) : undefined;
  const uses = constant ? referencesTo(analysis, constant.variable) : [];
  const borrowers = uses.flatMap(({ parent }) =>
    ts.isCallExpression(parent) && !behaviourOf(analysis, parent) ? parent : [],
  );
  if (
    !constant ||
    borrowers.length < uses.length ||
    usesOf(analysis, value, true).some(({ kind }) => kind === "mutate")
  )
    return undefined;
  return stating(
    ...borrowers.map((call) => `${mentionActor(call)} neither changes ${mention(constant.name)} nor keeps it`),
  );
}

/** Nothing shows how often a function runs, and only `Intl` or a long walk pays for a few calls. */
function worthOfConstant(analysis: Analysis, value: ts.Expression): Worth {
  const node = unwrap(value);
  const isRegex = ts.isNewExpression(node) && builtinOf(analysis, node)?.id === "new RegExp";
  return isRegex ? worthOf(analysis, { kind: "marginal" }) : worthOf(analysis, { kind: "skips", work: value }, "line");
}

/** `moneyFormat` for the formatter of `formatMoney`. */
function namesOfConstant(analysis: Analysis, value: ts.Expression): string[] {
  const source = ts.findAncestor(value, (node) => isFunction(node) && holderOf(node) !== undefined);
  const user = source && isFunction(source) ? declaredName(holderOf(source) ?? source) : undefined;
  const node = unwrap(value);
  const noun = isIntl(node) && /Format$/.test(lastNameOf(node.expression) ?? "") ? "format" : undefined;
  const usual = namesFor(analysis, value);
  const subject = user?.replace(/^(?:format|get|to|is|has)(?=[A-Z]|$)/, "");
  const own = subject ? [joinWords(subject, noun ?? usual[0] ?? "")] : [];
  return isIntl(node) && !noun ? [...usual.slice(0, 1), ...own] : [...own, ...usual];
}

export function constantFinding(analysis: Analysis, value: ts.Expression): Finding | undefined {
  const [file, node] = [value.getSourceFile(), unwrap(value)];
  const isModule =
    ts.isExternalModule(file) || ["require", "exports"].some((name) => identifiersWithin(file, name).length > 0);
  if (!isModule || !supports(analysis, value, "const")) return refuse(value, "a script has no constants of its own");
  if (ts.isSourceFile(ownerOf(analysis, value))) return refuse(value, "it runs once already");
  const statement = constStatementOf(value);
  const variable = statement?.declarationList.declarations[0];
  const canMove = variable
    ? ts.isIdentifier(variable.name) && !isNamedInType(variable)
    : isReplaceable(value) && !typesDependOnPlace(analysis, value);
  const code = variable ?? value;
  const usesLocalType = hasNode(code, ts.isTypeNode) && !isInScopeAt(analysis, code, topStatementOf(value));
  if (!canMove || usesLocalType || hasLineDirective(value)) return refuse(value, "it cannot be written elsewhere");
  const sharing = canBeShared(analysis, value) ? PROVEN : lendingOf(analysis, value);
  if (!sharing) return refuse(value, "each call needs an object of its own");
  const effects = effectsOf(analysis, value);
  if (effects.opaque.length > 0) return refuse(value, "it runs code that cannot be seen");
  const isImported = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    return !!declaration && declaration.getSourceFile() !== file && apiOf(analysis, name)?.package !== "lib";
  };
  const imported = freeReferences(analysis, value).find(
    (name) => isImported(name) && isImportedThroughCycle(analysis, name),
  );
  const { anchor, mayRunFirst } = modulePlaceFor(analysis, value);
  const proof = allOf(
    ...freeReferences(analysis, value).map((name) => isSettled(analysis, name, anchor)),
    sharing,
    isPure(effects),
    effects.reads.some(
      (read) => read.kind === "variable" && !isReference(read.node) && isProjectCode(analysis, read.declaration),
    )
      ? refuted("a getter or a helper reads a variable for it")
      : PROVEN,
    imported ? PROVEN : canRunBefore(analysis, value, topStatementOf(value)).cannotThrow,
    isIntl(node) ? keepsDefaults(analysis, node) : PROVEN,
    staysInModule(analysis, value),
  );
  const rating = rate(refuseIfRefuted(value, proof));
  if (!rating) return undefined;
  const message = `${mention(value)} is built again on every call: build it once for the module`;
  const observed = { node: value, ...explained(message, worthOfConstant(analysis, value)) };
  if (mayRunFirst || imported) {
    const risk =
      mayRunFirst || !imported
        ? "the function may be called before this module has run"
        : `${mention(imported)} may still be missing when this module runs`;
    const reason = `Through an import cycle, ${risk}. If that cannot happen, make the value a constant of the module.`;
    return { ...observed, safety: "manual", reason };
  }
  return {
    ...rating,
    ...observed,
    region: spanOf(statement ?? value),
    rewrite(editor) {
      if (statement) {
        hoistEagerly(analysis, editor, { statement, value, anchor }, []);
        return editor.insertBefore(anchor, "");
      }
      const name = editor.freshName(namesOfConstant(analysis, value), anchor);
      editor.insertBefore(anchor, `const ${name} = ${editor.copy(value)};\n`);
      editor.replace(value, name);
    },
  };
}
