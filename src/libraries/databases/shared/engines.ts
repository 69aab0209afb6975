// Which engine a client talks to, as the place where it is made shows.
import {
  type Analysis,
  cached,
  cachedPerProject,
  constantValue,
  methodCall,
  nodesOfKind,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { nameOf } from "../../../edit/index.js";
import type { Engine } from "../query.js";
import { filesMatching, mentionsOf } from "./project.js";

const ENGINES: readonly (readonly [RegExp, Engine])[] = [
  [/^(pg|postgres(ql)?|pglite)$/, "postgres"],
  [/^(mysql2?|mariadb)$/, "mysql"],
  [/^((better-)?sqlite3?|sqljs|libsql)$/, "sqlite"],
  [/^(mssql|sqlserver)$/, "mssql"],
  [/^mongodb$/, "mongodb"],
];

/** By what a library's options call it. */
export function engineNamed(name: string | undefined): Engine | undefined {
  return ENGINES.find(([pattern]) => pattern.test(name ?? ""))?.[1];
}

/** How a library's clients are made. */
export interface Connecting {
  /** Picks the files that may make one. */
  readonly files: RegExp;
  /** The class whose constructor makes one, and the NestJS module that does. */
  readonly makers: readonly string[];
  engineIn(analysis: Analysis, args: readonly ts.Expression[]): Engine | undefined;
}

/** The arguments of every `new Maker(…)` and `Maker.forRoot(…)` in the project. */
export const connectionsOf = cached((analysis: Analysis, { files, makers }: Connecting) =>
  filesMatching(analysis, files)
    .flatMap((file) => [
      ...nodesOfKind<ts.NewExpression>(file, ts.SyntaxKind.NewExpression),
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression),
    ])
    .filter((node) => {
      const method = methodCall(node);
      const maker = ts.isNewExpression(node) ? node.expression : method?.name.startsWith("forRoot") && method.receiver;
      return maker && makers.includes(nameOf(maker) ?? "");
    })
    .map((node) => node.arguments?.map((argument) => constantValue(analysis, argument)) ?? []),
);

/** The engine of the project's clients, if they all name the same one. A model or a repository does not show its own. */
export function projectEngine(analysis: Analysis, connecting: Connecting): Engine | undefined {
  const engines = new Set(connectionsOf(analysis, connecting).map((args) => connecting.engineIn(analysis, args)));
  return engines.size === 1 ? [...engines][0] : undefined;
}

const D1_MODULES = /drizzle-orm\/(?:d1|durable-sqlite)|@prisma\/adapter-d1|kysely-d1|knex-cloudflare-d1/;

const d1Modules = cachedPerProject((analysis) => mentionsOf(analysis, D1_MODULES).map(({ text }) => text));

/** D1 speaks SQLite with far lower limits. Where the project has its adapter for a library, any such client may be one. */
export function orD1(analysis: Analysis, library: string, engine: Engine | undefined): Engine | undefined {
  const mayBeD1 = (engine ?? "sqlite") === "sqlite" && d1Modules(analysis).some((name) => name.includes(library));
  return mayBeD1 ? "d1" : engine;
}
