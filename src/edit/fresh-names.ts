import { contains } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { declarationsAround, identifiersWithin, scopeBefore } from "./scopes.js";
import { isIdentifierName } from "./snippets.js";

const setOf = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

const UNUSABLE = setOf(`arguments await break case catch class const continue debugger default delete do else enum
  eval export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof undefined var void while with yield
  console document exports fetch global globalThis module process require window`);

/** A script's top level is the global scope, where the browser has taken these. */
const BROWSER_GLOBALS = setOf(`close closed event frames history length location name open origin parent screen self
  status top`);

interface Reservation {
  readonly name: string;
  readonly scope: ts.Node;
  /** What a top-level name stands for, so that every change that needs that import or helper gets the same name. */
  readonly purpose?: string;
}

/** The names that one pass has given out. */
export class NameRegistry {
  private readonly byFile = new Map<ts.SourceFile, Map<string, Reservation[]>>();

  /** The reservations of a name, or for a purpose. */
  find(file: ts.SourceFile, key: string): readonly Reservation[] {
    return this.byFile.get(file)?.get(key) ?? [];
  }

  add(reservation: Reservation): void {
    const file = reservation.scope.getSourceFile();
    const byKey = this.byFile.get(file) ?? new Map<string, Reservation[]>();
    this.byFile.set(file, byKey);
    for (const key of [reservation.name, reservation.purpose].filter((each) => each !== undefined)) {
      const found = byKey.get(key);
      if (found) found.push(reservation);
      else byKey.set(key, [reservation]);
    }
  }
}

/** The names of one change. Other changes see them only after `reserve`. */
export class ChangeNames {
  private readonly own: Reservation[] = [];

  constructor(private readonly registry: NameRegistry) {}

  local(wanted: readonly string[], anchor: ts.Node, except: readonly ts.Node[] = []): string {
    return this.take(wanted, scopeBefore(anchor), except);
  }

  topLevel(wanted: string, file: ts.SourceFile, purpose: string): string {
    const [earlier] = this.reservations(file, purpose);
    return earlier?.name ?? this.take([wanted], file, [], purpose);
  }

  reserve(): void {
    for (const reservation of this.own) this.registry.add(reservation);
  }

  private reservations(file: ts.SourceFile, key: string): Reservation[] {
    const own = this.own.filter(
      ({ name, purpose, scope }) => (name === key || purpose === key) && scope.getSourceFile() === file,
    );
    return [...this.registry.find(file, key), ...own];
  }

  private take(wanted: readonly string[], scope: ts.Node, except: readonly ts.Node[], purpose?: string): string {
    const valid = wanted.filter(isIdentifierName);
    const stem = valid.find((name) => !UNUSABLE.has(name)) ?? (valid[0] ? `${valid[0]}Value` : "value");
    let name = [...valid, stem].find((candidate) => this.isFree(candidate, scope, except));
    for (let number = 2; name === undefined; number++) {
      if (this.isFree(stem + number, scope, except)) name = stem + number;
    }
    this.own.push({ name, scope, purpose });
    return name;
  }

  private isFree(name: string, scope: ts.Node, except: readonly ts.Node[]): boolean {
    const file = scope.getSourceFile();
    if (UNUSABLE.has(name) || (scope === file && !ts.isExternalModule(file) && BROWSER_GLOBALS.has(name))) return false;
    const overlaps = (other: ts.Node): boolean => other === scope || contains(other, scope) || contains(scope, other);
    if (this.reservations(file, name).some((other) => overlaps(other.scope))) return false;
    const stays = (identifier: ts.Node): boolean => !except.some((removed) => contains(removed, identifier));
    return !identifiersWithin(scope, name).some(stays) && !declarationsAround(name, scope).some(stays);
  }
}
