// Expands templates into a program's lines, keeping track of what is in scope.
//
//   «a ¦ b»      one of these
//   $nums        a value of that type (values.js), or an expression of that kind
//   $xs:nums     the same, chosen before the template's first line; `$xs` repeats it
//   $make        a new value of the template's subject type; `$costly` reads an object; `$effect` sets off a hazard
//   $tag         a number that is the program's own
//   @a           a new name
//   @a:nums      a variable, in scope after its statement; with `::`, in the callback or block that follows
//   ^ line       a helper, which goes to the top of the file or into a second one
//   ^^ line      a patch, which runs after the helpers are declared, in a third file if they are in a second
//   %step        a step of statements.js
import { UNSTEADY_WORK } from "./indirection.js";
import { EXPRESSIONS, OBJECT_TYPES, TYPES } from "./values.js";

const CHOICE = /«([^«»]*)»/g;
const NAMED_HOLE = /\$(\w+):(\w+)/g;
const TOKEN = /\$(\w+)|@(\w+)(?:(::?)([a-z]+))?|=>/g;
const MAX_DEPTH = 3;

export class Writer {
  /** The function's body; `opening` is put before it, so that a variable can be added at any time. */
  lines = [];
  opening = [];
  helpers = [];
  patches = [];
  globals = [];
  inputs = [];
  /** The variables that holes were filled with, most recent last. */
  touched = [];
  frames = [{ variables: [] }];
  #names = new Set();
  #depth = 0;

  /**
   * `mode` is `plain`, `async` or `generator`. `steps` carry out the `%` lines. With `passers`, one of those is all that
   * hides each mutation. `aliasPercent` of the mutations go to another parameter, for which a caller may pass the same object.
   */
  constructor(dice, { mode, isMethod, hasOneTask, steps, passers, aliasPercent = 15 }) {
    Object.assign(this, {
      dice,
      mode,
      isMethod,
      hasOneTask,
      steps,
      passers,
      aliasPercent,
      tag: String(dice.below(1e6)),
    });
  }

  get frame() {
    return this.frames.at(-1);
  }

  freshName(wanted) {
    let name = wanted;
    for (let suffix = 2; this.#names.has(name); suffix++) name = wanted + suffix;
    this.#names.add(name);
    return name;
  }

  visible(type) {
    const found = [];
    for (const { variables } of this.frames) for (const each of variables) if (each.type === type) found.push(each);
    return found;
  }

  /** Writes a template's lines. */
  write(template, given = {}, type = undefined) {
    const holes = { ...given, type };
    for (const line of this.#prepare(template, holes)) this.#writeLine(line, holes);
  }

  /** Writes all but the last line of a template, and gives that one as an expression. */
  derive(template, given = {}, type = undefined) {
    const holes = { ...given, type };
    const lines = this.#prepare(template, holes);
    const last = lines.pop();
    for (const line of lines) this.#writeLine(line, holes);
    return this.#fill(last, holes).text;
  }

  #prepare(template, holes) {
    let text = template;
    while (text.includes("«")) text = text.replace(CHOICE, (_, all) => this.dice.pick(all.split(/ ?¦ ?/)));
    const fillAhead = (_, name, kind) => {
      holes[name] = this.#hole(kind, holes);
      return `$${name}`;
    };
    return text.replace(NAMED_HOLE, fillAhead).split(/\n\s*/);
  }

  #writeLine(line, holes) {
    if (line === "") return;
    if (line[0] === "%") {
      const [step, ...args] = line.slice(1).split(" ");
      return this.steps[step](this, ...args.map((argument) => this.#fill(argument, holes).text));
    }
    const closed = line[0] === "}" ? this.frames.pop() : undefined;
    const { text, inner, after } = this.#fill(line.replace(/^\^+/, ""), holes);
    if (line[0] === "^") return void (line[1] === "^" ? this.patches : this.helpers).push(text);
    this.lines.push(closed?.closer ?? text);
    const declared = [...after, ...(closed?.after ?? [])];
    if (text.endsWith("{")) this.frames.push({ variables: inner, after: declared, isFunction: text.endsWith("=> {") });
    else this.frame.variables.push(...declared);
  }

  #fill(line, holes) {
    const [scope, after] = [{ variables: [] }, []];
    let waiting = [];
    this.frames.push(scope);
    const text = line.replace(TOKEN, (token, hole, name, reach, type) => {
      if (hole) return holes[hole] ?? this.#hole(hole, holes);
      if (!name) {
        if (waiting.length > 0) [scope.variables, waiting] = [waiting, []];
        return token;
      }
      const spelled = (holes[`@${name}`] ??= this.freshName(name));
      const isAssignable = reach === ":" && line.startsWith("let ");
      const variable = { text: spelled, type: type === "it" ? holes.type : type, isAssignable };
      if (reach) (reach === ":" ? after : waiting).push(variable);
      return spelled;
    });
    this.frames.pop();
    return { text, inner: [...scope.variables, ...waiting], after };
  }

  #hole(kind, holes) {
    if (kind === "tag") return this.tag;
    if (kind === "effect") return this.#effect();
    this.#depth++;
    const text = kind === "make" ? this.#made(holes.type) : this.#expression(kind);
    this.#depth--;
    return text;
  }

  #effect() {
    const hazards = this.visible("hazard");
    return hazards.length > 0 ? `[${this.dice.pick(hazards).text}].length` : this.derive("«1 ¦ emit($digit)»");
  }

  #made(type) {
    return this.derive(this.dice.pick(TYPES[type].makes));
  }

  #expression(kind) {
    const { dice } = this;
    const isDeep = this.#depth > MAX_DEPTH;
    if (kind === "costly") return this.#costly();
    if (kind === "bool" && dice.chance(85)) return this.#expression(isDeep || dice.chance(90) ? "cheap" : "dear");
    if (kind === "num" && dice.chance(this.visible(kind).length > 0 ? 15 : 55)) return this.#expression("digit");
    if (EXPRESSIONS[kind])
      return this.derive(isDeep || dice.chance(35) ? EXPRESSIONS[kind][0] : dice.pick(EXPRESSIONS[kind]));
    return this.variable(kind).text;
  }

  #costly() {
    const { dice } = this;
    if (dice.chance(12)) return this.#expression("looseWork");
    if (dice.chance(4)) return this.derive(dice.pick(UNSTEADY_WORK));
    const type = dice.pick(OBJECT_TYPES);
    const read = dice.pick(TYPES[type].reads);
    if (dice.chance(82)) return this.derive(read, { it: this.variable(type).text });
    const helper = `^function @measure(@p: ${TYPES[type].spelled}): number { return $read; }\n@measure($it)`;
    const p = this.freshName("subject");
    // A helper cannot see the function's variables.
    const standalone = read.replaceAll("$num", "$digit").replaceAll("$str", "$word").replaceAll("$bool", "true");
    return this.derive(helper, { "@p": p, read: this.derive(standalone, { it: p }), it: this.variable(type).text });
  }

  /** A variable of this type: most often the nearest one, sometimes a new one. */
  variable(type) {
    const { dice } = this;
    const known = this.visible(type);
    const isNew =
      known.length === 0 || (known.length < 2 && TYPES[type].makes && this.#depth <= MAX_DEPTH && dice.chance(35));
    const chosen = isNew ? this.#introduce(type) : dice.chance(50) ? known.at(-1) : dice.pick(known);
    this.touched.push(chosen);
    return chosen;
  }

  /** A new parameter of the function, or a new field of its class. */
  parameter(type) {
    return this.#introduce(type, true);
  }

  #introduce(type, isInput = false) {
    const { dice } = this;
    const { names, spelled, makes } = TYPES[type];
    const name = this.freshName(dice.pick(names.split(" ")));
    const variable = { text: name, type, isAssignable: type !== "poke" };
    if (isInput || !makes || this.#depth > MAX_DEPTH - 1 || dice.chance(50)) {
      const isField = this.isMethod && dice.chance(60);
      this.inputs.push({ name, type, isField });
      if (isField) variable.text = `this.${name}`;
    } else {
      this.#declare(variable, spelled, this.#madeAtTop(type));
    }
    this.frames[0].variables.unshift(Object.assign(variable, { isEarly: true }));
    return variable;
  }

  /** A new value that uses only the parameters and the opening's variables. */
  #madeAtTop(type) {
    const inner = this.frames.splice(1);
    const [all, touched] = [this.frame.variables, [...this.touched]];
    this.frame.variables = all.filter(({ isEarly }) => isEarly);
    const value = this.#hole("make", { type });
    this.frame.variables = [...new Set([...all, ...this.frame.variables])];
    this.frames.push(...inner);
    this.touched = touched;
    return value;
  }

  #declare(variable, spelled, value) {
    const { text } = variable;
    const keyword = this.dice.pick(["const", "const", "const", "const", "let", "let", "var", ""]);
    variable.isAssignable = keyword !== "const";
    if (keyword === "") this.globals.push(`let ${text}: ${spelled};`);
    this.opening.push(keyword === "" ? `${text} = ${value};` : `${keyword} ${text}: ${spelled} = ${value};`);
  }
}
