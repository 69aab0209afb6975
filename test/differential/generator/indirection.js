// Code that runs where no call is written, or in place of the one that is: JSX, accessors, decorators, proxies and
// methods that another file replaces. hazards.js says what each list is for.
//
// A batch of programs is one project, so each kind has property names of its own. With a shared name, one program's
// accessor would make the analysis distrust the plain data of all the others.

const JSX_PASSERS = [
  "^function @Part({ v: @p }: { v: $T }): string { $mutation; return ''; }\n(«<@Part v={#} /> ¦ <b><@Part {...{ v: # }} /></b>»)",
  "^const @parts = { Row(@props: { v: $T }): string { const @p = @props.v; $mutation; return ''; } };\n(<@parts.Row v={#}></@parts.Row>)",
];

const JSX_CLOSURES = [
  "const @Part = (): string => { $mutation; return ''; };\n(«<@Part /> ¦ <b>text <@Part /></b> ¦ <><@Part /></>»)",
  "(«<b>{[$mutation].length}</b> ¦ <b title={[$mutation].length} /> ¦ <b {...{ title: [$mutation].length }} />»)",
];

/** Ways to get a `@Gauge` whose `reading` runs `$body`, although its type declares data. */
const GAUGES = [
  "class @Live implements @Gauge { get reading(): number { $body } }\nconst @gauge: @Gauge = new @Live();",
  "class @Live { get «reading ¦ 'reading' ¦ ['reading']»(): number { $body } }\nconst @gauge: @Gauge = new @Live();",
  "class @Base { get reading(): number { $body } }\nclass @Live extends @Base {}\nconst @gauge«¦: @Gauge» = new @Live();",
  "abstract class @Base { abstract readonly reading: number; }\nclass @Live extends @Base { get reading(): number { $body } }\nconst @gauge: @Base = new @Live();",
  "class @Live<T> { constructor(private read: () => T) {} get reading(): T { return this.read(); } }\nconst @gauge: @Gauge = new @Live(() => { $body });",
  "const @gauge: «@Gauge ¦ Readonly<@Gauge> ¦ { reading: number }» = { get reading(): number { $body } };",
  "const @gauge: @Gauge = Object.defineProperty({ reading: 0 }, 'reading', { get() { $body } });",
  "const @gauge«¦: @Gauge» = new Proxy({ reading: 0 }, { get() { $body } });",
  "function @live(@target: object, @key: string): void { Object.defineProperty(@target, @key, { get() { $body } }); }\nclass @Meter { @@live reading!: number; }\nconst @gauge = new @Meter();",
  "function @live(_: object, __: string, @own: PropertyDescriptor): void { @own.get = () => { $body }; }\nclass @Meter { @@live get reading(): number { return 0; } }\nconst @gauge = new @Meter();",
];

const GAUGE_TYPE = "^interface @Gauge { readonly reading: number }";
const READING =
  "«@gauge.reading ¦ @gauge.reading ¦ @gauge['reading'] ¦ @gauge?.reading ¦ (({ reading }) => reading)(@gauge)»";

const ACCESSOR_METHODS = GAUGES.map(
  (gauge) => `${GAUGE_TYPE}\n${gauge.replaceAll("$body", () => "$mutation; return 1;")}\n${READING}`,
);

/** Work that looks the same on every turn, and is not. */
export const UNSTEADY_WORK = GAUGES.map((gauge) => {
  const helpers = gauge.replaceAll("$body", "return ++@reads % 4;").replace(/^/gm, "^");
  return `${GAUGE_TYPE}\n^let @reads = 0;\n${helpers}\n«$nums.indexOf(${READING}) ¦ "abc".repeat(${READING}).length»`;
});

const ACCESSOR_PASSERS = [
  "^interface @Inbox { latest: $T }\n^class @C { set latest(@p: $T) { $mutation; } }\n^const @box: @Inbox = new @C();\n(«@box.latest = # ¦ @box['latest'] = # ¦ Object.assign(@box, { latest: # })»)",
  "^class @B { set latest(@p: $T) { $mutation; } }\n^class @C extends @B {}\n(new @C().latest = #)",
];

const DECORATOR_PASSERS = [
  "^function @wrap(_: object, __: string, @own: PropertyDescriptor): void { @own.value = (@p: $T): void => { $mutation; }; }\n^class @C { @@wrap «¦public »handle(_: $T): void {} }\nnew @C().handle(#)",
  "^const @wrap = () => (_: object, __: string, @own: PropertyDescriptor): PropertyDescriptor => ({ ...@own, value(@p: $T): void { $mutation; } });\n^class @C { @@wrap() static handle(_: $T): void {} }\n@C.handle(#)",
  "^function @wrap<C extends new (...all: any[]) => object>(@Base: C) { return class extends @Base { handle(@p: $T): void { $mutation; } }; }\n^@@wrap class @C { handle(_: $T): void {} }\nnew @C().handle(#)",
  "^function @watch(@target: object, @key: string): void { Object.defineProperty(@target, @key, { set(@p: $T) { $mutation; } }); }\n^class @C { @@watch watched!: $T; }\n(new @C().watched = #)",
];

const REPLACEMENT = "(@p: $T): void => { $mutation; }";

/** Ways to replace the method `after` of `$owner`. */
const replacing = (owner) =>
  `«${[
    `${owner}.after = ${REPLACEMENT};`,
    `${owner}['after'] = ${REPLACEMENT};`,
    `Object.assign(${owner}, { after: ${REPLACEMENT} });`,
    `Object.defineProperty(${owner}, 'after', { value: ${REPLACEMENT} });`,
    `Reflect.set(${owner}, 'after', ${REPLACEMENT});`,
    `{ const @same = ${owner}; @same.after = ${REPLACEMENT}; }`,
    `for (const @name of ['after'] as const) ${owner}[@name] = ${REPLACEMENT};`,
    `({ after: ${owner}.after } = { after: ${REPLACEMENT} });`,
  ].join(" ¦ ")}»`;

const REPLACED_PASSERS = [
  `^const @hooks = «{ after(_: $T): void {} } ¦ { after: (_: $T): void => {} }»;\n^^${replacing("@hooks")}\n@hooks.after(#)`,
  `^class @C { after(_: $T): void {} }\n^^${replacing("@C.prototype")}\nnew @C().after(#)`,
  `^class @C { after(_: $T): void {} finish(@v: $T): void { this.after(@v); } }\n^const @service = new @C();\n^^${replacing("@service")}\n@service.finish(#)`,
  `^let @after = (_: $T): void => {};\n^function @install(@next: (v: $T) => void): void { @after = @next; }\n^^@install(${REPLACEMENT});\n@after(#)`,
];

/** Each replaced method has many spellings, so those stand twice. */
export const INDIRECT_PASSERS = [
  ...JSX_PASSERS,
  ...ACCESSOR_PASSERS,
  ...DECORATOR_PASSERS,
  ...REPLACED_PASSERS,
  ...REPLACED_PASSERS,
];
export const INDIRECT_CLOSURES = JSX_CLOSURES;
export const INDIRECT_METHODS = ACCESSOR_METHODS;
