// Vue's reactivity: a pattern runs in an effect, and runs again if it has read what is changed afterwards.
import { TYPES } from "./values.js";

export const REACTIVITY = [/\b(?:reactive|shallowReactive|ref|effect)(?=[(<])/g, "@vue/reactivity"];

/** The last line of each is a reactive `$T`. */
const SOURCES = [
  "const @state = «reactive ¦ reactive ¦ shallowReactive»<$T>($make) as $T;\n@state",
  "const @store = reactive({ current: $make as $T });\n(@store.current as $T)",
  "const @box = ref<$T>($make);\n(@box.value as $T)",
  "^function @useState<T extends object>(@start: T): T { return reactive(@start) as T; }\nconst @state = @useState<$T>($make);\n@state",
  "const @state: $T = reactive<$T>($make);\nconst @view = { current: @state };\n@view.current",
];

const STATE_TYPES = ["nums", "nums", "rows", "row", "map", "set", "dict"];

/** `%reactive`: a pattern in an effect, and then changes to the state that it may have read. */
export function reactive(writer) {
  const { dice } = writer;
  const states = Array.from({ length: 3 }, () => dice.pick(STATE_TYPES)).map((type) => ({
    type,
    text: writer.derive(dice.pick(SOURCES), { T: TYPES[type].spelled }, type),
  }));
  writer.frame.variables.push(...states);
  writer.write("effect(() => {\nemit('effect');\n%pattern\n});");
  for (const { type, text } of states) writer.write(`(${dice.pick(TYPES[type].changes)});`, { it: text });
}
