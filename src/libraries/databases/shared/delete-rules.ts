// The foreign keys in the project's source whose rule makes a delete change the rows of another table.
import { type Analysis, cachedPerProject, declaredName, walkCode } from "../../../analysis/index.js";
import { groupBy } from "../../../collections.js";
import { memoised, weaklyMemoised } from "../../../memo.js";
import { ts } from "../../../compiler/ts.js";
import { nounFor, type Table, tableFrom } from "../schema.js";
import { stringOf, wordsIn } from "./literals.js";
import { filesMatching, mentionsOf } from "./project.js";
import { sqlOf, tokensOf } from "./sql-text.js";

/** Tables go by name here, which is cause for caution and proves nothing. */
interface Rule {
  readonly referenced: readonly string[];
  /** What the source calls the table that has the foreign key. */
  readonly holder: readonly string[];
}

const DELETE_RULE = /onDelete|deleteRule/;
const SQL_DELETE_RULE = /ON DELETE/i;

/** `CREATE TABLE posts (… REFERENCES users … ON DELETE CASCADE)` in a file's strings. */
function rulesInSql(file: ts.SourceFile): Rule[] {
  const rules: Rule[] = [];
  walkCode(file, (node) => {
    const tokens = ts.isStringLiteralLike(node) || ts.isTemplateExpression(node) ? tokensOf(sqlOf(node) ?? "") : [];
    const nameAfter = (keyword: string, end: number): string[] => {
      const words = tokens
        .slice(tokens.lastIndexOf(keyword, end) + 1)
        .filter((it) => !/^(if|not|exists|only)$/.test(it));
      return words[1] === "." ? words.slice(2, 3) : words.slice(0, 1);
    };
    tokens.forEach((token, i) => {
      if (token === "delete" && tokens[i - 1] === "on" && /^(cascade|set)$/.test(tokens[i + 1] ?? ""))
        rules.push({ referenced: nameAfter("references", i), holder: nameAfter("table", i) });
    });
  });
  return rules;
}

function ruleInCode(name: ts.Node): Rule[] {
  const { parent } = name;
  const setting = ts.isPropertyAssignment(parent)
    ? parent.initializer
    : ts.isCallExpression(parent.parent)
      ? parent.parent.arguments[0]
      : undefined;
  const isColumn = (node: ts.Node): boolean => ts.isPropertyAssignment(node) && node !== parent;
  const column = ts.findAncestor(
    name,
    (node) => isColumn(node) || ts.isPropertyDeclaration(node) || ts.isStatement(node),
  );
  if (!column || /^(restrict|no action)$/i.test(stringOf(setting) ?? "")) return [];
  // `Author.hasMany(Book, { onDelete })` names both ends, and a column only the one that it refers to.
  const referenced = [...wordsIn([column])];
  const owner = ts.findAncestor(name, (node) => ts.isClassLike(node) || ts.isVariableDeclaration(node));
  const holder = owner && declaredName(owner);
  const isOnParent = referenced.some((word) => /^(OneToMany|[hH]as(Many|One))$/.test(word));
  if (isOnParent) return [{ referenced: holder ? [holder] : referenced, holder: referenced }];
  if (!holder) return [{ referenced, holder: referenced }];
  // A constraint beside the columns takes in the whole table, with its own name.
  const isOwnName = (word: string): boolean => ts.isStatement(column) && keyOfName(word) === keyOfName(holder);
  return [{ referenced: referenced.filter((word) => !isOwnName(word)), holder: [holder] }];
}

const keyOfName = memoised((name: string): string => nounFor(name).replaceAll("_", "").toLowerCase());

function holdersOf({ referenced, holder }: Rule): { key: string; table: Table }[] {
  return [...new Set(referenced.map(keyOfName))].map((key) => {
    const labels = holder.length > 1 ? holder.filter((name) => keyOfName(name) !== key) : holder;
    return { key, table: tableFrom("", { labels }) };
  });
}

// These go by one file's syntax, so they serve every analysis.
const holdersAt = weaklyMemoised((name: ts.Node) => ruleInCode(name).flatMap(holdersOf));
const holdersInSql = weaklyMemoised((file: ts.SourceFile) => rulesInSql(file).flatMap(holdersOf));

const holdersByTable = cachedPerProject((analysis) => {
  const inSql = filesMatching(analysis, SQL_DELETE_RULE).flatMap(holdersInSql);
  return groupBy([...mentionsOf(analysis, DELETE_RULE).flatMap(holdersAt), ...inSql], ({ key }) => key);
});

/** The tables whose rows a delete from this one is seen to change, over any number of foreign keys. */
export function dependentsOf(analysis: Analysis, table: Table): Table[] {
  const direct = (of: Table): readonly Table[] =>
    of.dependents?.() ??
    of.labels.flatMap((label) => holdersByTable(analysis).get(keyOfName(label)) ?? []).map(({ table }) => table);
  const found = new Set(direct(table));
  // A holder that is only a list of words would lead on to every rule that shares one.
  for (const each of found) for (const next of each.labels.length === 1 ? direct(each) : []) found.add(next);
  return [...found];
}

/** Whether a table that a rule names may be this one. */
export function isNamedAlike(a: Table, b: Table): boolean {
  return a.labels.some((label) => b.labels.some((other) => keyOfName(label) === keyOfName(other)));
}
