// Code that runs where no call is written, or in place of the one that is: JSX, accessors, decorators, proxies and
// methods that another file replaces. hazards.js says what each list is for.
//
// A batch of programs is one project, so the names of these members end in the program's `$tag`. With a shared name,
// one program's accessor or replacement would make the analysis distrust the others, and hide a fault in them.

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
  "class @Live implements @Gauge { get reading$tag(): number { $body } }\nconst @gauge: @Gauge = new @Live();",
  "class @Live { get «reading$tag ¦ 'reading$tag' ¦ ['reading$tag']»(): number { $body } }\nconst @gauge: @Gauge = new @Live();",
  "class @Base { get reading$tag(): number { $body } }\nclass @Live extends @Base {}\nconst @gauge«¦: @Gauge» = new @Live();",
  "abstract class @Base { abstract readonly reading$tag: number; }\nclass @Live extends @Base { get reading$tag(): number { $body } }\nconst @gauge: @Base = new @Live();",
  "class @Live<T> { constructor(private read: () => T) {} get reading$tag(): T { return this.read(); } }\nconst @gauge: @Gauge = new @Live(() => { $body });",
  "const @gauge: «@Gauge ¦ Readonly<@Gauge> ¦ { reading$tag: number }» = { get reading$tag(): number { $body } };",
  "const @gauge: @Gauge = Object.defineProperty({ reading$tag: 0 }, 'reading$tag', { get() { $body } });",
  "const @gauge«¦: @Gauge» = new Proxy({ reading$tag: 0 }, { get() { $body } });",
  "function @live(@target: object, @key: string): void { Object.defineProperty(@target, @key, { get() { $body } }); }\nclass @Meter { @@live reading$tag!: number; }\nconst @gauge = new @Meter();",
  "function @live(_: object, __: string, @own: PropertyDescriptor): void { @own.get = () => { $body }; }\nclass @Meter { @@live get reading$tag(): number { return 0; } }\nconst @gauge = new @Meter();",
];

const GAUGE_TYPE = "^interface @Gauge { readonly reading$tag: number }";
const READING =
  "«@gauge.reading$tag ¦ @gauge.reading$tag ¦ @gauge['reading$tag'] ¦ @gauge?.reading$tag ¦ (({ reading$tag }) => reading$tag)(@gauge)»";

const ACCESSOR_METHODS = GAUGES.map(
  (gauge) => `${GAUGE_TYPE}\n${gauge.replaceAll("$body", () => "$mutation; return 1;")}\n${READING}`,
);

/** Work that looks the same on every turn, and is not. */
export const UNSTEADY_WORK = GAUGES.map((gauge) => {
  const helpers = gauge.replaceAll("$body", "return ++@reads % 4;").replace(/^/gm, "^");
  return `${GAUGE_TYPE}\n^let @reads = 0;\n${helpers}\n«$nums.indexOf(${READING}) ¦ "abc".repeat(${READING}).length»`;
});

export const ACCESSOR_PASSERS = [
  "^interface @Inbox { latest$tag: $T }\n^class @C { set latest$tag(@p: $T) { $mutation; } }\n^const @box: @Inbox = new @C();\n(«@box.latest$tag = # ¦ @box['latest$tag'] = # ¦ Object.assign(@box, { latest$tag: # })»)",
  "^class @B { set latest$tag(@p: $T) { $mutation; } }\n^class @C extends @B {}\n(new @C().latest$tag = #)",
];

const DECORATOR_PASSERS = [
  "^function @wrap(_: object, __: string, @own: PropertyDescriptor): void { @own.value = (@p: $T): void => { $mutation; }; }\n^class @C { @@wrap «¦public »handle(_: $T): void {} }\nnew @C().handle$tag(#)",
  "^const @wrap = () => (_: object, __: string, @own: PropertyDescriptor): PropertyDescriptor => ({ ...@own, value(@p: $T): void { $mutation; } });\n^class @C { @@wrap() static handle$tag(_: $T): void {} }\n@C.handle$tag(#)",
  "^function @wrap<C extends new (...all: any[]) => object>(@Base: C) { return class extends @Base { handle$tag(@p: $T): void { $mutation; } }; }\n^@@wrap class @C { handle$tag(_: $T): void {} }\nnew @C().handle$tag(#)",
  "^function @watch(@target: object, @key: string): void { Object.defineProperty(@target, @key, { set(@p: $T) { $mutation; } }); }\n^class @C { @@watch watched$tag!: $T; }\n(new @C().watched$tag = #)",
];

const REPLACEMENT = "(@p: $T): void => { $mutation; }";

/** Ways to replace the method `after` of `$owner`. */
const replacing = (owner) =>
  `«${[
    `${owner}.after$tag = ${REPLACEMENT};`,
    `${owner}['after$tag'] = ${REPLACEMENT};`,
    `Object.assign(${owner}, { after$tag: ${REPLACEMENT} });`,
    `Object.defineProperty(${owner}, 'after$tag', { value: ${REPLACEMENT} });`,
    `Reflect.set(${owner}, 'after$tag', ${REPLACEMENT});`,
    `{ const @same = ${owner}; @same.after$tag = ${REPLACEMENT}; }`,
    `for (const @name of ['after$tag'] as const) ${owner}[@name] = ${REPLACEMENT};`,
    `({ after$tag: ${owner}.after$tag } = { after$tag: ${REPLACEMENT} });`,
  ].join(" ¦ ")}»`;

export const REPLACED_PASSERS = [
  `^const @hooks = «{ after$tag(_: $T): void {} } ¦ { after$tag: (_: $T): void => {} }»;\n^^${replacing("@hooks")}\n@hooks.after$tag(#)`,
  `^class @C { after$tag(_: $T): void {} }\n^^${replacing("@C.prototype")}\nnew @C().after$tag(#)`,
  `^class @C { after$tag(_: $T): void {} finish(@v: $T): void { this.after$tag(@v); } }\n^const @service = new @C();\n^^${replacing("@service")}\n@service.finish(#)`,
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
