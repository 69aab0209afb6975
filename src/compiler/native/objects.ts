// The native compiler's types, signatures and symbols, in the shapes that the bundled one gives them. Each has the
// members that the tool reads, and asks for one when it is first read. test/native checks that no other is read.
import { memoised } from "../../memo.js";
import { declaredSymbolOf } from "../internals.js";
import { ts } from "../ts.js";
import type {
  FlagsName,
  NativeApi,
  NativeProject,
  NativeSignature,
  NativeSymbol,
  NativeType,
  NodeHandle,
} from "./api.js";
import { flagsTranslator } from "./enums.js";
import { NoCounterpart, type NodeMap, nodeMapOf } from "./nodes.js";

export class BridgedType {
  readonly flags: ts.TypeFlags;
  readonly objectFlags: ts.ObjectFlags;
  readonly #bridge: Bridge;
  #parts?: readonly ts.Type[];
  #properties?: ts.Symbol[];
  #named?: (name: string) => ts.Symbol | undefined;

  constructor(
    readonly native: NativeType,
    bridge: Bridge,
  ) {
    this.#bridge = bridge;
    this.flags = bridge.flags("TypeFlags")(native.flags);
    this.objectFlags = bridge.flags("ObjectFlags")(native.objectFlags);
  }

  get symbol(): ts.Symbol | undefined {
    return this.#bridge.optionalSymbol(this.native.getSymbol());
  }

  get aliasSymbol(): ts.Symbol | undefined {
    return this.#bridge.optionalSymbol(this.native.getAliasSymbol());
  }

  get aliasTypeArguments(): readonly ts.Type[] | undefined {
    const types = this.native.getAliasTypeArguments();
    return types.length > 0 ? types.map(this.#bridge.type) : undefined;
  }

  get types(): readonly ts.Type[] | undefined {
    return (this.#parts ??= this.native.getTypes()?.map(this.#bridge.type));
  }

  get value(): string | number | ts.PseudoBigInt | undefined {
    const { value } = this.native;
    if (typeof value === "bigint") return { negative: value < 0, base10Value: String(value < 0 ? -value : value) };
    return typeof value === "boolean" ? undefined : value;
  }

  get target(): ts.Type | undefined {
    return this.objectFlags & ts.ObjectFlags.Reference ? this.#bridge.type(this.native.getTarget()) : undefined;
  }

  /** The `T` of `keyof T`. */
  get type(): ts.Type | undefined {
    return this.isIndexType() ? this.#bridge.type(this.native.getTarget()) : undefined;
  }

  get fixedLength(): number | undefined {
    return this.native.fixedLength;
  }

  get combinedFlags(): ts.ElementFlags {
    return this.#bridge.flags("ElementFlags")((this.native.elementFlags ?? []).reduce((all, each) => all | each, 0));
  }

  getSymbol(): ts.Symbol | undefined {
    return this.symbol;
  }

  getProperties(): ts.Symbol[] {
    return (this.#properties ??= this.native.getProperties().map(this.#bridge.symbol));
  }

  getProperty(name: string): ts.Symbol | undefined {
    this.#named ??= memoised((each: string) => this.#bridge.optionalSymbol(this.native.getProperty(each)));
    return this.#named(name);
  }

  getCallSignatures(): readonly ts.Signature[] {
    return this.native.getCallSignatures().map(this.#bridge.signature);
  }

  getConstructSignatures(): readonly ts.Signature[] {
    return this.native.getConstructSignatures().map(this.#bridge.signature);
  }

  getNonNullableType(): ts.Type {
    return this.#bridge.type(this.native.getNonNullableType());
  }

  getBaseTypes(): ts.Type[] | undefined {
    return this.native.getBaseTypes()?.map(this.#bridge.type);
  }

  getStringIndexType(): ts.Type | undefined {
    return this.#indexType(ts.TypeFlags.String);
  }

  getNumberIndexType(): ts.Type | undefined {
    return this.#indexType(ts.TypeFlags.Number);
  }

  #indexType(key: ts.TypeFlags): ts.Type | undefined {
    const { type } = this.#bridge;
    const found = this.native.getIndexInfos().find(({ keyType }) => type(keyType).flags === key);
    return found && type(found.valueType);
  }

  isUnion(): boolean {
    return (this.flags & ts.TypeFlags.Union) !== 0;
  }

  isIntersection(): boolean {
    return (this.flags & ts.TypeFlags.Intersection) !== 0;
  }

  isUnionOrIntersection(): boolean {
    return this.isUnion() || this.isIntersection();
  }

  isLiteral(): boolean {
    return this.isStringLiteral() || this.isNumberLiteral() || (this.flags & ts.TypeFlags.BigIntLiteral) !== 0;
  }

  isStringLiteral(): boolean {
    return (this.flags & ts.TypeFlags.StringLiteral) !== 0;
  }

  isNumberLiteral(): boolean {
    return (this.flags & ts.TypeFlags.NumberLiteral) !== 0;
  }

  isTypeParameter(): boolean {
    return (this.flags & ts.TypeFlags.TypeParameter) !== 0;
  }

  isIndexType(): boolean {
    return (this.flags & ts.TypeFlags.Index) !== 0;
  }

  isClassOrInterface(): boolean {
    return (this.objectFlags & ts.ObjectFlags.ClassOrInterface) !== 0;
  }
}

export class BridgedSignature {
  readonly #bridge: Bridge;

  constructor(
    readonly native: NativeSignature,
    bridge: Bridge,
  ) {
    this.#bridge = bridge;
  }

  get declaration(): ts.Declaration | undefined {
    const { declaration } = this.native;
    return declaration && this.#bridge.declaration(declaration);
  }

  get parameters(): readonly ts.Symbol[] {
    return this.native.getParameters().map(this.#bridge.symbol);
  }

  get typeParameters(): readonly ts.Type[] | undefined {
    const types = this.native.getTypeParameters();
    return types.length > 0 ? types.map(this.#bridge.type) : undefined;
  }

  getReturnType(): ts.Type {
    return this.#bridge.type(this.native.getReturnType());
  }
}

/** A symbol that the checker has derived, such as a member of a generic type with its arguments filled in. */
export class BridgedSymbol {
  readonly name: string;
  readonly flags: ts.SymbolFlags;
  readonly #bridge: Bridge;
  #declarations?: ts.Declaration[];

  constructor(
    readonly native: NativeSymbol,
    bridge: Bridge,
  ) {
    this.#bridge = bridge;
    this.name = native.name;
    this.flags = bridge.flags("SymbolFlags")(native.flags);
  }

  get declarations(): ts.Declaration[] | undefined {
    const { declarations } = this.native;
    return declarations.length > 0 ? (this.#declarations ??= declarations.map(this.#bridge.declaration)) : undefined;
  }

  get valueDeclaration(): ts.Declaration | undefined {
    const { valueDeclaration } = this.native;
    return valueDeclaration && this.#bridge.declaration(valueDeclaration);
  }
}

/** The checker also makes a symbol of its own for what is declared in several files. */
const MERGING = ts.SymbolFlags.Type | ts.SymbolFlags.Namespace | ts.SymbolFlags.Function;

export class Bridge {
  readonly nodes: NodeMap;
  private readonly nativeSymbols = new Map<ts.Symbol, NativeSymbol>();

  constructor(
    private readonly api: NativeApi,
    private readonly program: ts.Program,
    private readonly project: NativeProject,
  ) {
    this.nodes = nodeMapOf(program, project, api.SyntaxKind);
  }

  readonly flags = memoised((name: FlagsName) => flagsTranslator(this.api[name], ts[name]));

  readonly type = memoised((native: NativeType) => new BridgedType(native, this) as unknown as ts.Type);

  readonly signature = memoised(
    (native: NativeSignature) => new BridgedSignature(native, this) as unknown as ts.Signature,
  );

  readonly declaration = (handle: NodeHandle): ts.Declaration =>
    this.nodes.toBundled(handle.resolve(this.project)) as ts.Declaration;

  /** What is declared in the source keeps the bundled compiler's symbol, which the lookups of names give too. */
  readonly symbol = memoised((native: NativeSymbol): ts.Symbol => {
    const bridged = new BridgedSymbol(native, this);
    const [first] = native.declarations;
    const isDerived =
      native.checkFlags !== 0 || (bridged.flags & ts.SymbolFlags.Transient && !(bridged.flags & MERGING));
    const own = first && !isDerived ? declaredSymbolOf(this.program, this.declaration(first)) : undefined;
    const symbol = own?.name === native.name ? own : (bridged as unknown as ts.Symbol);
    this.nativeSymbols.set(symbol, native);
    return symbol;
  });

  optionalSymbol(native: NativeSymbol | undefined): ts.Symbol | undefined {
    return native && this.symbol(native);
  }

  /** Nothing for a symbol that the bundled compiler has made up, as for `undefined` or a name that is not declared. */
  nativeSymbol(symbol: ts.Symbol): NativeSymbol | undefined {
    const known = this.nativeSymbols.get(symbol);
    const declaration = symbol.valueDeclaration ?? symbol.declarations?.[0];
    if (known || !declaration) return known;
    const found = this.project.checker.getSymbolOfNode(this.nodes.toNative(declaration));
    if (!found) throw new NoCounterpart(`the native compiler has no symbol for ${symbol.name}`);
    this.nativeSymbols.set(symbol, found);
    return found;
  }
}
