// What the drivers parse, and what the rules make of it. The fixtures run the printed queries on real databases.
import { beforeAll, describe, expect, test } from "vitest";
import { effectsOf } from "../../src/analysis/index.js";
import { parseSchema } from "../../src/libraries/databases/drivers/prisma/schema.js";
import {
  bulkOf,
  compareTables,
  equalitiesOf,
  framesOf,
  keyComparisonOf,
  obstacleTo,
  queriesBehind,
  valueAtCaller,
} from "../../src/libraries/databases/index.js";
import { batchBy, compileModules, plainSpeller } from "./support.js";

const VALUES = "declare const id: number, ids: number[], text: string;";
const PRISMA = `${VALUES}
  import type { Prisma, PrismaClient } from "./support/databases/prisma/generated/client/client";
  declare const prisma: PrismaClient;`;
const TYPEORM = `${VALUES}
  import { Column, DataSource, Entity, In, JoinColumn, ManyToOne, ObjectIdColumn, OneToMany, PrimaryColumn, RelationId } from "typeorm";
  import type { ColumnOptions, EntityManager, Repository } from "typeorm";
  declare const manager: EntityManager;`;
const SEQUELIZE = `${VALUES}
  import { DataTypes, Model, Sequelize, type Transaction } from "sequelize";
  declare const sequelize: Sequelize, transaction: Transaction;
  class Book extends Model { declare id: number; declare shelf: number; declare slot: number }
  Book.init({ shelf: DataTypes.INTEGER, slot: DataTypes.INTEGER }, { sequelize, tableName: "books" });`;
const KNEX = `${VALUES} import { knex, type Knex } from "knex"; declare const db: Knex;`;

const SAME_QUERY = {
  prisma: `${PRISMA} declare const tx: Prisma.TransactionClient;
    «tx.book.findMany({ where: { shelf: id, slot: { in: ids } }, select: { id: true }, orderBy: { id: "asc" }, take: 3 })»;`,
  prismaOnTheEdge: `${PRISMA.replace("generated/client", "generated/edge")} declare const tx: Prisma.TransactionClient;
    «tx.book.findMany({ where: { shelf: id, slot: { in: ids } }, select: { id: true }, orderBy: { id: "asc" }, take: 3 })»;`,
  sequelize: `${SEQUELIZE}
    «Book.findAll({ where: { shelf: id, slot: ids }, attributes: ["id"], order: ["id"], limit: 3, transaction })»;`,
  typeorm: `${TYPEORM} @Entity("books") class Book { @PrimaryColumn() id!: number; @Column() shelf!: number; @Column() slot!: number }
    «manager.find(Book, { where: { shelf: id, slot: In(ids) }, select: { id: true }, order: { id: "ASC" }, take: 3 })»;`,
  drizzle: `${VALUES} import { and, eq, inArray } from "drizzle-orm"; import { books, type Database } from "./support/databases/drizzle";
    declare const db: Database;
    db.transaction((tx) => «tx.select({ id: books.id }).from(books).where(and(eq(books.shelf, id), inArray(books.slot, ids))).orderBy(books.id).limit(3)»);`,
  knex: `${KNEX} declare const trx: Knex.Transaction;
    «db("books").transacting(trx).select("id").where({ shelf: id }).whereIn("slot", ids).orderBy("id").limit(3)»;`,
  kysely: `${VALUES} import type { Transaction } from "kysely";
    declare const trx: Transaction<{ books: { id: number; shelf: number; slot: number } }>;
    «trx.selectFrom("books").select("id").where("shelf", "=", id).where("slot", "in", ids).orderBy("id").limit(3).execute()»;`,
  mongodb: `${VALUES} import type { ClientSession, Db } from "mongodb"; declare const db: Db, session: ClientSession;
    «db.collection("books").find({ shelf: id, slot: { $in: ids } }, { session }).project({ id: 1, _id: 0 }).sort("id").limit(3).toArray()»;`,
};

let modules;
beforeAll(() => {
  modules = compileModules({
    ...SAME_QUERY,
    notUnderstood: `${PRISMA} ${KNEX.replace(VALUES, "")}
      «prisma.book.aggregate({ where: { shelf: id }, _sum: { stock: true } })»;
      «prisma.book.findMany({ where: { shelf: id }, distinct: ["title"] })»;
      «db("books").where({ shelf: id }).orWhere({ slot: 1 })»;
      «db("books").where({ shelf: id }).orderBy(db.raw("random()") as never)»;
      «db("books").where({ shelf: id }).forUpdate()»;`,
    noPrinter: `import type { Firestore } from "@google-cloud/firestore"; declare const db: Firestore, id: string;
      «db.collection("books").doc(id).delete()»;`,
    sql: `${KNEX}
      await «db.raw("select count(*) from books where id in (?)", [id])»;
      await «db.raw("select take_ticket(id) from books")»;
      await «db.raw("with gone as (delete from books returning id) select id from gone")»;
      await «db.raw(text)»;`,
    tables: `${TYPEORM} ${KNEX.replace(VALUES, "")}
      @Entity() class User { @PrimaryColumn() id!: number }
      @Entity() class Team { @PrimaryColumn() id!: number }
      @Entity("accounts") class Login { @PrimaryColumn() id!: number }
      @Entity("accounts") class Profile { @PrimaryColumn() id!: number }
      «manager.find(User)»; «manager.find(Team)»; «manager.find(Login)»; «manager.find(Profile)»;
      «db("users").first()»; «db("user").first()»; «db("public.Users").first()»; «db(text).first()»;
      «manager.createQueryBuilder().relation(User, "teams").of(id).remove(id)»;`,
    columns: `${TYPEORM} new DataSource({ type: "postgres" });
      const wide: ColumnOptions = { type: "bigint" };
      @Entity() class Owner { @PrimaryColumn("bigint") id!: number }
      @Entity() class Pet {
        @Column() age!: number; @Column(wide) a!: number; @Column({ ...wide }) b!: number; @Column({ type: text as "int" }) c!: number;
        @Column() ownerId!: number; @ManyToOne(() => Owner) @JoinColumn({ name: "ownerId" }) owner!: Owner;
        @Column() name!: string; @Column("citext") email!: string; @Column({ collation: "nocase" }) tag!: string;
      }
      «manager.findBy(Pet, { age: id, a: id, b: id, c: id, ownerId: id, name: text, email: text, tag: text })»;`,
    mysqlText: `${TYPEORM} new DataSource({ type: "mysql" });
      @Entity() class Pet { @Column() name!: string }
      «manager.findBy(Pet, { name: text })»;`,
    d1: `${VALUES} import { eq } from "drizzle-orm"; import type { DrizzleD1Database } from "drizzle-orm/d1";
      import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
      const pets = sqliteTable("pets", { id: integer("id").primaryKey(), age: integer("age") });
      declare const db: DrizzleD1Database;
      «db.select().from(pets).where(eq(pets.id, id))»; «db.insert(pets).values({ id, age: 1 })»;`,
    tuples: `${KNEX} const onPostgres = knex({ client: "pg" });
      «db("lines").where({ a: id, b: id })»; «onPostgres("lines").where({ a: id, b: id })»;`,
    typeormOnMongo: `${TYPEORM} @Entity() class Photo { @ObjectIdColumn() _id!: string; @Column() album!: number }
      declare const photos: Repository<Photo>; «photos.findBy({ album: id })»;`,
    prismaIncludes: `${PRISMA}
      «prisma.author.findUnique({ where: { id }, include: { books: { orderBy: { id: "asc" } } } })»;
      «prisma.author.findUnique({ where: { id }, include: { books: { include: { author: { include: { books: { orderBy: { id: "asc" } } } } } } } })»;
      «prisma.author.findUnique({ where: { id }, include: { books: { include: { author: { include: { books: true } } } } } })»;`,
    longLists: `${PRISMA}
      «prisma.book.findUnique({ where: { id } })»;
      «prisma.book.findMany({ where: { authorId: id } })»;
      «prisma.book.findUnique({ where: { id }, include: { author: true } })»;`,
    otherIncludes: `${SEQUELIZE} ${TYPEORM.replace(VALUES, "")}
      «Book.findAll({ where: { shelf: id }, include: [{ model: Book, limit: 1 }] })»;
      @Entity() class Shelf {
        @PrimaryColumn() id!: number; @Column() room!: number;
        @OneToMany(() => Shelf, "parent") parts!: Shelf[]; @RelationId("parts") partIds!: number[];
      }
      «manager.findBy(Shelf, { room: id })»; «manager.findBy(Shelf, { id })»;`,
    extension: `${PRISMA} declare function hideDrafts(): {};
      «prisma.$extends({ query: { book: hideDrafts() } }).book.findUnique({ where: { id } })»;`,
    subscribers: `${TYPEORM} new DataSource({ type: "postgres", subscribers: ["node_modules/audit/*.js"] });
      @Entity() class Pet { @Column() age!: number }
      «manager.findBy(Pet, { age: id })»;`,
    injectedModel: `import { type Model, Schema } from "mongoose";
      interface Account { password: string }
      new Schema<Account>({ password: String }).pre("save", function () { this.password = "hashed"; });
      declare const accounts: Model<Account>; «accounts.create({ password: "secret" })»;`,
    layers: `${KNEX}
      const remove = (key: number) => db("books").where("id", key).del();
      const third = ({ book }: { book: number }) => remove(book);
      const second = (book: number) => third({ book });
      async function first(a: number, b: number) { await second(a); await second(b); await db("loans").first(); }
      async function countDown(n: number) { await remove(n); if (n > 0) await countDown(n - 1); }
      ${Array.from({ length: 30 }, (_, i) => `async function f${i}() { await f${i + 1}(); await f${i + 1}(); }`).join("\n")}
      async function f30() { await remove(1); }
      «first(id, 7)»; «countDown(id)»; «f0()»;`,
  });
});

const batchesIn = (name) => modules[name].queries.map((read) => batchBy(modules[name].analysis, read));

describe("parsing", () => {
  test.each(Object.keys(SAME_QUERY))("%s gives the same data for the same query", (library) => {
    const [{ table, where, selection, order, limit, result, unmodelled, client }] = modules[library].queries;
    expect(table.name).toBe("books");
    expect(where.terms.map(({ kind, column, value }) => `${column.name} ${kind} ${value.getText()}`)).toEqual([
      "shelf equals id",
      "slot in ids",
    ]);
    expect(selection.fields.map(({ property }) => property)).toEqual(["id"]);
    expect([order.length, limit.getText(), result.kind, unmodelled]).toEqual([1, "3", "rows", []]);
    // TypeORM's manager has one type in a transaction and outside it.
    expect(client.transaction !== undefined).toBe(library !== "typeorm");
  });

  test("what is not understood is never printed", () => {
    const { analysis, queries } = modules.notUnderstood;
    const obstacles = queries.map((query) => batchBy(analysis, query));
    expect(obstacles).toEqual(["method", "option", "link", "random", "lock"]);
    expect(queries[0].result.kind).toBe("unknown");
  });

  test("a library without a printer for a query leaves it alone", () => {
    const { analysis, queries } = modules.noPrinter;
    expect(bulkOf(analysis, queries[0], equalitiesOf(queries[0])[0]).obstacle).toBe("unprintable");
  });

  test("SQL text only reads if it is a SELECT that calls no unknown function", () => {
    const { analysis, calls, queries } = modules.sql;
    expect(calls.map((call) => effectsOf(analysis, call).queries[0].kind)).toEqual(["read", "write", "write", "write"]);
    // A loop over it is still reported as a read for each item.
    expect(obstacleTo(queries[1]).obstacle).toBe("sqlText");
  });

  test("Prisma's schema gives keys, stored names and delete rules, and comments give none", () => {
    const { engine, models } = parseSchema(`
      datasource db {
        provider = "sqlserver"
      }
      model Team {
        id    Int    @id // @unique
        slug  String @unique(where: raw("active")) @default("}")
        seats Seat[]
        @@map(name: "teams")
      }
      /**
       * A seat's state: model Spare { id Int @id }
       */
      model Seat {
        teamId Int // files/*
        number Int
        team   Team @relation(fields: [teamId], references: [id], onDelete: Cascade)
        @@id(name: "place", fields: [teamId(sort: Desc), number])
      }`);
    const facts = [...models.values()].map((model) => [
      model.name,
      model.uniqueKeys,
      model.dependents().map(({ name }) => name),
    ]);
    expect(engine).toBe("mssql");
    expect(facts).toEqual([
      ["teams", [["id"]], ["Seat"]],
      ["Seat", [["teamId", "number"]], []],
    ]);
    expect(parseSchema("model {").models.size).toBe(0);
  });
});

test("tables are told apart by what declares them", () => {
  const [User, Team, Login, Profile, users, user, qualified, computed, between] = modules.tables.queries.map(
    (it) => it.table,
  );
  expect(compareTables(User, Team)).toBe("different");
  expect(compareTables(Login, Profile)).toBe("same");
  expect(compareTables(users, user)).toBe("different");
  expect(compareTables(Login, users)).toBe("different");
  expect(compareTables(Team, users)).toBe("presumablyDifferent");
  for (const other of [User, qualified, computed, between]) expect(compareTables(users, other)).toBe("unknown");
});

describe("keys", () => {
  const comparisonsIn = (name) => {
    const [read] = modules[name].queries;
    return Object.fromEntries(equalitiesOf(read).map((key) => [key.column.name, keyComparisonOf(read, key)]));
  };

  test("only a column whose type was read compares exactly", () => {
    const columns = Object.entries(comparisonsIn("columns"));
    expect(columns.filter(([, { loose }]) => !loose).map(([name]) => name)).toEqual(["age", "name"]);
    expect(columns.filter(([, { normalise }]) => normalise === "String").map(([name]) => name)).toEqual([
      "a",
      "b",
      "c",
      "ownerId",
    ]);
  });

  test("text is exact on PostgreSQL alone", () => {
    expect(comparisonsIn("mysqlText").name.loose).toBe(true);
  });
});

describe("engines and limits", () => {
  test("D1 binds 100 values at most", () => {
    const { analysis, queries } = modules.d1;
    expect(batchBy(analysis, queries[0]).chunk).toBeLessThanOrEqual(100);
    expect(bulkOf(analysis, queries[1]).chunk).toBe(50);
  });

  test("Knex compares tuples only on an engine that is known to", () => {
    expect(batchesIn("tuples").map(({ query }) => query("keys", plainSpeller))).toEqual([
      'db("lines").where((anyKey) => keys.forEach((key) => anyKey.orWhere({ a: key.a, b: key.b })))',
      'onPostgres("lines").whereIn(["a", "b"], keys.map((key) => [key.a, key.b]))',
    ]);
  });

  test("TypeORM on MongoDB is left alone", () => {
    expect(batchesIn("typeormOnMongo")).toEqual(["engine"]);
  });

  test("a relation that binds each row above it needs those rows to be bounded by the keys", () => {
    const outcome = (batch) => (typeof batch === "string" ? batch : batch.chunk);
    expect(batchesIn("prismaIncludes").map(outcome)).toEqual([250, "bindsParents", undefined]);
    expect(batchesIn("otherIncludes").map(outcome)).toEqual(["bindsParents", "bindsParents", 250]);
  });

  test("only PostgreSQL takes a longer list, and only of keys that each find one row and no relation", () => {
    expect(batchesIn("longLists").map(({ longChunk }) => longChunk)).toEqual([5000, undefined, undefined]);
    expect(batchBy(modules.d1.analysis, modules.d1.queries[0]).longChunk).toBeUndefined();
  });
});

describe("hooks out of sight", () => {
  test("a Prisma extension that a call builds is an assumption", () => {
    expect(batchesIn("extension")[0].assumptions).toEqual([expect.stringContaining("no Prisma extension")]);
  });

  test("TypeORM's subscribers from a path are an assumption", () => {
    expect(batchesIn("subscribers")[0].assumptions).toEqual([expect.stringContaining("no subscriber")]);
  });

  test("a Mongoose model that is passed in has the middleware of its type's schema", () => {
    expect(obstacleTo(modules.injectedModel.queries[0])).toEqual({ obstacle: "hook", name: "save" });
  });
});

describe("the queries behind a call", () => {
  const reachedBy = (i) => {
    const { analysis, calls } = modules.layers;
    return queriesBehind(analysis, effectsOf(analysis, calls[i]).queries);
  };

  test("each chain gives its own values, in the caller's terms", () => {
    const { analysis } = modules.layers;
    const described = reachedBy(0).map((reached) => {
      const frames = framesOf(analysis, reached);
      const values = equalitiesOf(reached.query).map(({ value }) => valueAtCaller(analysis, frames, value).getText());
      return [reached.query.action, reached.query.table.name, frames.length, ...values].join(" ");
    });
    expect(described).toEqual(["delete books 4 id", "delete books 4 7", "read loans 1"]);
  });

  test("recursion keeps the query, and gives no values", () => {
    const [reached, ...others] = reachedBy(1);
    expect([reached.query.action, framesOf(modules.layers.analysis, reached), others]).toEqual([
      "delete",
      undefined,
      [],
    ]);
  });

  test("a billion chains to one query are not listed", () => {
    const reached = reachedBy(2);
    expect(reached.length).toBeLessThanOrEqual(200);
    expect(new Set(reached.map(({ query }) => query.action))).toEqual(new Set(["delete"]));
  });
});
