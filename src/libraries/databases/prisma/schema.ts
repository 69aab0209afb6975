// Reads the copy of the schema that Prisma generates beside its client.
import fs from "node:fs";
import path from "node:path";
import { type Analysis, cached } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { type Related, tableName } from "../shared/tables.js";

export interface Field {
  readonly name: string;
  /** `Int`, `String`, an enum or a model. */
  readonly type: string;
  readonly optional: boolean;
  readonly attributes: string;
}

export interface Model extends Related {
  readonly name: string;
  readonly table: string;
  readonly fields: readonly Field[];
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly isView: boolean;
  /** Deleting one of its rows deletes or changes the rows that refer to it. */
  deleteCascades(): boolean;
}

interface Schema {
  readonly provider?: string;
  readonly models: ReadonlyMap<string, Model>;
}

function fieldsIn(body: string): Field[] {
  return [...body.matchAll(/^\s*(\w+)[ \t]+(\w+)(\?|\[\])?(.*)$/gm)].map(
    ([, name = "", type = "", suffix, attributes = ""]) => ({
      name,
      type,
      optional: suffix === "?",
      attributes,
    }),
  );
}

function uniqueKeysIn(body: string, fields: readonly Field[]): string[][] {
  // An index with `where` is partial, and leaves other rows free to repeat.
  const single = fields.filter(({ attributes }) => /@(id|unique)\b(?!\(.*where:)/.test(attributes));
  const lists = [...body.matchAll(/@@(?:id|unique)\((?!.*where:)[^[\n]*\[([^\]]*)\]/g)];
  const names = (list: string): string[] => list.replace(/\([^)]*\)/g, "").match(/\w+/g) ?? [];
  return [...single.map(({ name }) => [name]), ...lists.map(([, list = ""]) => names(list))];
}

function reactsToDelete({ optional, attributes }: Field): boolean {
  if (!attributes.includes("fields:")) return false;
  return /onDelete:/.test(attributes) ? /onDelete:\s*(Cascade|Set)/.test(attributes) : optional;
}

function parseSchema(source: string): Schema {
  const text = source.replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*/g, "$1");
  const models = new Map<string, Model>();
  for (const [, kind, name = "", body = ""] of text.matchAll(/^\s*(model|view)\s+(\w+)\s*\{([^]*?)^\s*\}/gm)) {
    const fields = fieldsIn(body);
    models.set(name, {
      name,
      table: tableName(/@@map\((?:name:\s*)?"([^"]+)"/.exec(body)?.[1] ?? name),
      fields,
      uniqueKeys: uniqueKeysIn(body, fields),
      isView: kind === "view",
      relations: () =>
        fields.flatMap((field) => (models.has(field.type) ? { name: field.name, target: models.get(field.type) } : [])),
      deleteCascades: () =>
        [...models.values()].some((other) =>
          other.fields.some((field) => field.type === name && reactsToDelete(field)),
        ),
    });
  }
  return { provider: /datasource\s+\w+\s*\{[^}]*?provider\s*=\s*"(\w+)"/.exec(text)?.[1], models };
}

/** `prisma-client-js` writes schema.prisma beside index.d.ts; `prisma-client` inlines it in internal/class.ts. */
function schemaText(generated: string): string | undefined {
  const places = ["schema.prisma", "../internal/class.ts", "../internal/class.mts", "../internal/class.js"];
  const found = places.map((place) => path.join(path.dirname(generated), place)).find((file) => fs.existsSync(file));
  const text = found && fs.readFileSync(found, "utf8");
  if (!text || found.endsWith(".prisma")) return text;
  const inlined = /"?inlineSchema"?:\s*("(?:[^"\\\n]|\\["\\/bfnrtu])*")/.exec(text)?.[1];
  return inlined && (JSON.parse(inlined) as string);
}

/** `file` is the generated file that declares a model's types. */
export const schemaBeside = cached((_: Analysis, file: ts.SourceFile): Schema =>
  parseSchema(schemaText(file.fileName) ?? ""),
);
