// What breaks a rewrite, put together from parts: routes to another name for an object, a mutation, and carriers that
// hide the mutation in other code.
import { INDIRECT_CLOSURES, INDIRECT_METHODS, INDIRECT_PASSERS } from "./indirection.js";
import { TYPES } from "./values.js";

/** The last line of each is a new expression for the very object `$it`, of type `$T`. */
const ROUTES = [
  "const @a = $it;\n@a",
  "«let ¦ var» @a: $T = $it;\n@a",
  "let @a: $T;\n«@a = $it ¦ [@a] = [$it] ¦ ({ v: @a } = { v: $it })»;\n@a",
  "let @a: $T = $make;\n«if ($cheap) @a = $it ¦ for (@a of [$it]) break ¦ [$it].forEach((@v) => (@a = @v))»;\n@a",
  "const @a = «$cheap ? $it : $make ¦ (emit(0), $it) ¦ $it satisfies $T ¦ $it as unknown as $T ¦ $it as any as $T»;\n@a",
  "const @a = «{ v: $it } ¦ { ...{ v: $it } } ¦ Object.assign({}, { v: $it }) ¦ Object.freeze({ v: $it })»;\n@a.v",
  'const @a = { v: $it };\n«@a["v"] ¦ Object.values(@a)[0] ¦ Object.entries(@a)[0][1] ¦ (Object.create(@a).v as $T)»',
  "const @a = { in: { v: $it } };\nconst { in: { v: @b } } = @a;\n@b",
  "const { ...@a } = { v: $it };\n@a.v",
  "const { v: @a = $it }: { v?: $T } = {};\n@a",
  "const @a: { v: $T } = { v: $make };\n«@a.v = $it ¦ Object.assign(@a, { v: $it }) ¦ [@a.v] = [$it]»;\n@a.v",
  "const @a: Record<string, $T> = {};\n@a[$word + 'v'] «= ¦ ??=» $it;\nObject.values(@a)[0]",
  "const @a: Array<$T> = «[$it] ¦ Array.of($it) ¦ new Array(2).fill($it) ¦ [0].map(() => $it) ¦ [[$it]].flat()»;\n@a[0]",
  "const @a = [$it];\n«@a.at(0)! ¦ @a.slice()[0] ¦ [...@a][0] ¦ @a.find(() => true)! ¦ @a.concat([])[0] ¦ @a.toReversed()[0]»",
  "const @a = [$it];\n«@a.map((@v) => @v)[0] ¦ @a.flatMap((@v) => [@v])[0] ¦ @a.reduce((@v) => @v) ¦ [...@a.entries()][0][1]»",
  "const @a: Array<$T> = [];\n@a.«push($it) ¦ unshift($it) ¦ splice(0, 0, $it) ¦ push(...[$it])»;\n@a[0]",
  "const [@a] = [$it];\n@a",
  "const [, ...@a] = [$it, $it];\n@a[0]",
  "const @a = «new Map([[1, $it]]) ¦ new Map<number, $T>().set(1, $it)»;\n«@a.get(1)! ¦ [...@a.values()][0] ¦ [...@a][0][1]»",
  "const @a = new Map<number, $T>();\n@a.set(1, $it);\n«@a.get(1)! ¦ new Map(@a).get(1)! ¦ Object.fromEntries(@a)[1]»",
  "const @a = «new Map([[$it, 1]]) ¦ new Set([$it])»;\n«[...@a.keys()][0] ¦ @a.keys().next().value!»",
  "const @a = [0].reduce((@v) => @v, $it);\n@a",
  "const @a = (): $T => $it;\n@a()",
  "const @a = { get: (): $T => $it };\n@a.get()",
  "const @v = $it;\nconst @a = { get v(): $T { return @v; } };\n@a.v",
  "const @a = (@v: $T = $it): $T => @v;\n@a()",
  "let @a: $T = $make;\nconst @set = (@v: $T): void => { @a = @v; };\n@set($it);\n@a",
  "let @a: $T = $make;\ntry { throw $it; } catch (@e) { @a = @e as $T; }\n@a",
  "^function @f«(@v: $T): $T ¦ <T>(@v: T): T» { return @v; }\n@f($it)",
  "^function @f<T>(...@all: T[]): T { return @all[0]; }\nconst @a = @f($it);\n@a",
  "^function @f<T>(@v: T) { return { in: { v: @v } }; }\nconst @a = @f($it);\n@a.in.v",
  "^function @f<T>(@v: T): () => T { return () => @v; }\nconst @a = @f($it);\n@a()",
  "^function @f<T>(@to: T[], @v: T): void { @to.push(@v); }\nconst @a: Array<$T> = [];\n@f(@a, $it);\n@a[0]",
  "^function @f<T>(@v: T, @n: number): T { return @n > 0 ? @f(@v, @n - 1) : @v; }\nconst @a = @f($it, 2);\n@a",
  "^function* @f<T>(@v: T) { yield @v; }\nconst [@a] = @f($it);\n@a",
  "^function @f<T>(_: TemplateStringsArray, @v: T): T { return @v; }\nconst @a = @f`${$it}`;\n@a",
  "^let @held: $T | undefined;\n^function @put(@v: $T): void { @held = @v; }\n^function @get(): $T { return @held!; }\n@put($it);\n@get()",
  "^const @all: Array<$T> = [];\n@all.unshift($it);\n@all[0]",
  "^class @C { constructor(«readonly ¦ public» v: $T) {} }\nconst @a = new @C($it);\n@a.v",
  "^class @C { #v: $T; constructor(v: $T) { this.#v = v; } get v(): $T { return this.#v; } }\nconst @a = new @C($it);\n@a.v",
  "^class @C { all: Array<$T> = []; put(v: $T): this { this.all.push(v); return this; } }\nconst @a = new @C().put($it);\n@a.all[0]",
  "^class @C { static v: $T; }\n@C.v = $it;\n@C.v",
  "^class @B { constructor(public v: $T) {} }\n^class @C extends @B { constructor(o: { v: $T }) { super(o.v); } }\nconst @a = new @C({ v: $it });\n@a.v",
  "^class @C { all: Array<$T> = []; set v(v: $T) { this.all[0] = v; } }\nconst @a = new @C();\n@a.v = $it;\n@a.all[0]",
];

/** The last line of each does `$mutation` to whatever is put for `#`. In the others, the mutation is done to `@p`. */
const PASSERS = [
  "^function @f(@p: $T): void { $mutation; }\n@f(#)",
  "^const @f = (@p: $T): void => { $mutation; };\n«@f(#) ¦ @f.call(null, #) ¦ @f.apply(null, [#]) ¦ [#].forEach(@f)»",
  "^function @f({ v: @p }: { v: $T }): void { $mutation; }\n@f({ v: # })",
  "^function @f(...@all: Array<$T>): void { for (const @p of @all) { $mutation; } }\n@f(«# ¦ ...[#]»)",
  "^function @f(@p: $T, @n = 1): void { if (@n > 0) @f(@p, @n - 1); else { $mutation; } }\n@f(#)",
  "^function @f(@p: $T, @n: number): void { if (@n > 0) @g(@p); else { $mutation; } }\n^function @g(@p: $T): void { @f(@p, 0); }\n@f(#, 1)",
  "^function @f(@a: Array<$T>, @b: Array<$T>, @n: number): void { if (@n > 0) @f(@b, @a, 0); else for (const @p of @a) { $mutation; } }\n@f([], [#], 1)",
  "^function @f<T>(@v: T, @visit: (v: T) => void): void { @visit(@v); }\n@f(#, (@p) => { $mutation; })",
  "^function @f<T>(@o: { v: T }, @visit: (v: T) => void): void { @visit(@o.v); }\n@f({ v: # }, (@p) => { $mutation; })",
  "^function @f(@p: $T): () => void { return () => { $mutation; }; }\n@f(#)()",
  "^function @f(this: { v: $T }): void { const @p = this.v; $mutation; }\n«@f.call({ v: # }) ¦ [0].forEach(@f, { v: # })»",
  "^const @o = { run(@p: $T): void { $mutation; } };\n«@o.run(#) ¦ @o['run'](#) ¦ @o?.run?.(#)»",
  "^class @C { static run(@p: $T): void { $mutation; } }\n@C.run(#)",
  "^class @C { constructor(@p: $T) { $mutation; } }\nnew @C(#)",
  "^class @C { set v(@p: $T) { $mutation; } }\nnew @C().v = #",
  "^class @B { run(@p: $T): void {} }\n^class @C extends @B { run(@p: $T): void { $mutation; } }\n^const @o: @B = new @C();\n@o.run(#)",
  "^class @B { run(@p: $T): void {} }\n^const @o: @B = { run(@p: $T): void { $mutation; } };\n@o.run(#)",
  "^class @B { run(@p: $T): void { this.step(@p); } step(@p: $T): void {} }\n^class @C extends @B { step(@p: $T): void { $mutation; } }\nnew @C().run(#)",
  "^function @f(_: TemplateStringsArray, @p: $T): void { $mutation; }\n@f`${#}`",
  "^function* @f(@p: $T) { $mutation; yield 1; }\n«[...@f(#)] ¦ @f(#).next()»",
  "^async function @f(@p: $T) { try { «¦await pause();» $mutation; } catch (error) { caught(error); } }\nvoid @f(#)",
  "^function @f(@p: $T): void { void pause().then(() => { $mutation; }).catch(caught); }\n@f(#)",
  "[#].«forEach ¦ map ¦ some»((@p) => { $mutation; })",
  "((@p: $T) => { $mutation; })(#)",
];

/** The last line of each runs `$mutation`, which the lines before it close over. */
const CLOSURES = [
  "const @f = (): void => { $mutation; };\n«@f() ¦ [0].forEach(@f) ¦ @f.call(null) ¦ Array.from([0], @f)»",
  "const @f = (): string => { $mutation; return ''; };\n«'a'.replace('a', @f) ¦ JSON.stringify(1, @f) ¦ JSON.parse('1', @f)»",
  "let @f = (): void => {};\n@f = () => { $mutation; };\n@f()",
  "const @o = { run: (): void => {} };\n«@o.run = () => { $mutation; } ¦ Object.assign(@o, { run: () => { $mutation; } })»;\n@o.run()",
  "const @all = [(): void => { $mutation; }];\n«@all[0]() ¦ @all.forEach((@f) => @f())»",
  "const @f = (@n = [$mutation].length): number => @n;\n@f()",
  "^class @C { constructor(readonly run: () => void) {} }\nconst @o = new @C(() => { $mutation; });\n@o.run()",
  "^const @all: (() => void)[] = [];\n^function @f(): void { for (const @run of @all) @run(); }\n@all[0] = () => { $mutation; };\n@f()",
  "const @task = pause().then(() => { $mutation; }).catch(caught);\nvoid @task",
  ...INDIRECT_CLOSURES,
];

/** The same, with a `this` of their own. */
const METHODS = [
  "function @f(): void { $mutation; }\n@f()",
  "const @o = { get v(): number { $mutation; return 1; } };\n«@o.v ¦ ({ ...@o }) ¦ Object.values(@o) ¦ JSON.stringify([@o]) ¦ (({ v }) => v)(@o)»",
  "const @o = { set v(@n: number) { $mutation; } };\n«@o.v = 1 ¦ Object.assign(@o, { v: 1 }) ¦ [@o.v] = [1]»",
  "const @o = { toString(): string { $mutation; return ''; } };\n«`${@o}` ¦ String(@o) ¦ [@o].join() ¦ '' + @o»",
  "const @o = { valueOf(): number { $mutation; return 1; } };\n«+@o ¦ Number(@o) ¦ @o > @o»",
  "const @o = { toJSON(): number { $mutation; return 1; } };\nJSON.stringify(«@o ¦ { v: @o } ¦ [@o]»)",
  "const @o = { *[Symbol.iterator]() { $mutation; yield 1; } };\n«[...@o] ¦ Array.from(@o) ¦ new Set(@o) ¦ Math.max(...@o)»",
  "function* @f() { for (;;) { $mutation; yield 1; } }\nconst @steps = @f();\n@steps.next()",
  "class @C { v = [$mutation].length; }\nnew @C()",
  "class @C extends Map<number, number> { get(@k: number) { $mutation; return @k; } }\nconst @m«¦: Map<number, number>» = new @C();\n@m.get(1)",
  ...INDIRECT_METHODS,
];

/** Mutations that leave the object as it is, and that a rewrite must not skip, repeat or show another state. */
const WITNESSES = ["emit($it)", "keep($it)", "keep($it)", "check(JSON.stringify([$it]).length % 3 > 0, 'size')"];

function pickCarrier({ dice, hasOneTask }, carriers) {
  return dice.pick(hasOneTask ? carriers.filter((carrier) => !carrier.includes("pause()")) : carriers);
}

export function aliasOf(writer, { text, type }) {
  const route = writer.dice.pick(ROUTES);
  return { type, text: writer.derive(route, { it: text, T: TYPES[type].spelled }, type) };
}

function partOf(writer, subject) {
  const [type, path] = writer.dice.pick(TYPES[subject.type].parts);
  return { type, text: writer.derive(path, { it: subject.text }) };
}

function travel(writer, start) {
  const { dice } = writer;
  let subject = start;
  dice.streak([65, 45, 25], () => {
    const goesIn = TYPES[subject.type].parts && dice.chance(30);
    subject = goesIn ? partOf(writer, subject) : aliasOf(writer, subject);
  });
  return subject;
}

/** An expression that does something to the subject, perhaps through helpers and under a wider type. */
function mutationOf(writer, { type, text }) {
  const { dice } = writer;
  const { changes, views, viewChange, spelled } = TYPES[type];
  const isViewed = views && dice.chance(12);
  const T = isViewed ? dice.pick(views) : spelled;
  const template = isViewed ? viewChange : dice.pick(dice.chance(75) ? changes : WITNESSES);
  let mutation = writer.derive(template, { it: "#" }).replace(/^\{.*/, "($&)");
  dice.streak(writer.passers ? [100] : [isViewed ? 100 : 40, 25], () => {
    const passer = pickCarrier(writer, writer.passers ?? (dice.chance(40) ? INDIRECT_PASSERS : PASSERS));
    const p = writer.freshName("target");
    mutation = writer.derive(passer, { T, "@p": p, mutation: mutation.replaceAll("#", p) });
  });
  return mutation.replaceAll("#", text);
}

function reassignment(writer, { type, text }) {
  const value = { num: `${text} + 1`, str: `${text} + "a"`, bool: `!${text}` }[type] ?? "$make";
  return writer.derive(`«$it = ${value} ¦ $it = ${value} ¦ [$it] = [${value}]»`, { it: text }, type);
}

/** Sets up a hazard to the subject, and gives the expression that sets it off. */
export function hazardTo(writer, subject) {
  const { dice } = writer;
  const isPrimitive = !TYPES[subject.type].changes;
  if (isPrimitive && !subject.isAssignable)
    return writer.derive("«emit($it) ¦ check($cheap, 'state')»", { it: subject.text });
  if (writer.passers && !isPrimitive) return mutationOf(writer, subject);
  const isReassigned = subject.isAssignable && (isPrimitive || dice.chance(25));
  let mutation = isReassigned ? reassignment(writer, subject) : mutationOf(writer, travel(writer, subject));
  dice.streak([35, 25], () => {
    const carriers = /\bthis\b/.test(mutation) || dice.chance(50) ? CLOSURES : METHODS;
    mutation = writer.derive(pickCarrier(writer, carriers), { mutation });
  });
  return mutation;
}
