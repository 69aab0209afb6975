// Why a query cannot be changed, as data, and the words for each cause.

const PIPELINE = "Use a pipeline.";
const GROUP_BY_HAND = "Group by the key with `aggregate`, before the loop.";

/** For each kind, why it stands in the way and, where there is something particular, what to do. `%` is the name. */
const EXPLANATIONS = {
  // What the parser did not understand.
  sqlText: ["The query is SQL text."],
  method: ["`%()` has no form that answers for each of many keys."],
  link: ["The query uses `%()`, which may not mean the same for many keys."],
  // Understood well enough for a batch, and for no other change.
  reshaped: ["With `%()`, the query's rows are not those of its table."],
  option: ["The query has the option `%`, which may not mean the same for many keys."],
  notAtCall: ["The query's % is not written at the call."],
  builtApart: ["The query is built in several statements."],
  sqlOr: ["The filter has SQL text with an OR."],
  filterReplaced: ["The query is given its filter twice."],
  selection: ["The query selects an expression that may depend on which other rows it finds."],
  random: ["The query calls `%()`, which gives each query another answer."],
  effect: ["The query calls `%()`, which does something each time that it runs."],
  followsRelation: ["The query follows a relation from one row.", "Load the relation with its rows, before the loop."],
  unseenKey: ["The model's primary key is out of sight."],
  unseenEntity: ["The query's entity is out of sight."],
  throwsOnEmpty: ["The query throws for a key without rows."],
  version: ["Only % can be rewritten."],
  engine: ["On %, this library has no condition for a list of keys."],
  nestedWrite: ["Each row also writes `%`.", "Insert the rows in bulk, then their `%` in a second statement."],
  // What the project does to the query from afar.
  hook: ["The hook `%` runs around each call, and would not run that way for one call that does the work of many."],
  override: ["The project overrides `%`, so one call for many may not match the single calls."],
  scopeLimit: ["A scope of the model limits its rows or their attributes, and would do so for the whole batch."],
  scopeFilter: ["A scope of the model filters by a column of the key or by `Op.or`, which would not merge alike."],
  sanitizer: ["With `sanitizeFilter`, a list of keys must be wrapped in `trusted()`."],
  renamedColumns: ["The project renames the columns of its results, so rows may hold the key under another name."],
  // What the rules refuse.
  lock: ["The query locks its rows, and one query would take all the locks at once."],
  accessor: ["`%` has a getter or a setter, or a transformer, so rows may not show the key as it was sent."],
  unselected: ["The rows do not show `%` as it is stored, so they cannot be told apart."],
  unionKey: ["A part of the query's UNION is not filtered by the same key, or gives it another type."],
  groupedKey: ["A grouped query gives such a key in the driver's form, not as a row holds it."],
  sharedLimit: ["A `limit` in `populate` is shared between the documents of one query."],
  bindsParents: [
    "The query that loads `%` has a term for each row above it, and for a batch those can be more than the database takes.",
    "Load `%` with a query of its own, for a bounded number of rows at a time.",
  ],
  limitsInMemory: [
    "For several rows, the library loads all of their `%` and applies the limit in memory.",
    'Use `relationLoadStrategy: "join"`, or a window function.',
  ],
  parameters: ["The database binds 100 values at most, and the query may need all of them without a list of keys."],
  mixedColumns: [
    "Only some rows may give `%`, and a bulk insert would write NULL, not the column's default, in the others.",
    "Give it in every row.",
  ],
  // What a library has no way to say.
  unprintable: ["This library's queries cannot be changed in that way."],
  missingMethod: ["This version of the library has no `%` for this database."],
  keyLeftOut: ["The rows may not hold `%`.", "Select it, so that they can be told apart."],
  relationKey: ["The rows may not hold `%`.", "Declare a column for its id."],
  allNull: [
    "TypeORM finds nothing where all the selected columns are NULL, and would with the key.",
    "Select the key.",
  ],
  nestedJoin: ["A join without a selection nests each row under its table.", "Select the columns that you need."],
  fixedRowType: [
    "The rows' type is fixed by the query, and would lack the key.",
    "Give the table a row type: `knex<Row>(…)`.",
  ],
  selectsLast: ["The query's type depends on where its result goes.", "Put `%()` before `where()`, and run again."],
  alternatives: ["The key has several columns, and the filter may have alternatives of its own."],
  compositeKey: ["The key has several columns, and `%()` has no form for a list of such keys."],
  plainFilter: ["Only a plain filter on the table's own columns can be grouped by key."],
  cast: ["An aggregation takes its filter as it stands, and this one may need casting.", GROUP_BY_HAND],
  cappedRows: [
    "The API cuts a reply off at its row limit without an error, and a batch has more rows than any one key.",
    "Use `in()` with `range()`, a page at a time, and group the rows by key.",
  ],
  documentQuery: [
    "Firestore has `getAll` only for documents by their ids.",
    "Query with `in`, for 30 values at a time, and group the documents by key.",
  ],
  typedDocuments: [
    "`getAll` gives untyped snapshots.",
    "Call it before the loop, and give its result the documents' type.",
  ],
  cluster: ["In a cluster, one command cannot take keys of different slots.", PIPELINE],
  command: ["No command does what `%` does for many keys.", PIPELINE],
} satisfies Record<string, [why: string, advice?: string]>;

export interface Obstacle {
  readonly obstacle: keyof typeof EXPLANATIONS;
  /** The method, option, column or hook that it is about. */
  readonly name?: string;
}

export function blockedBy(obstacle: Obstacle["obstacle"], name?: string): Obstacle {
  return { obstacle, name };
}

/** The obstacle, if there is something to name. */
export function blockedIf(obstacle: Obstacle["obstacle"], name: string | undefined): Obstacle | undefined {
  return name === undefined ? undefined : { obstacle, name };
}

export function isObstacle(outcome: object): outcome is Obstacle {
  return "obstacle" in outcome;
}

export function explainObstacle({ obstacle, name = "" }: Obstacle): { why: string; advice?: string } {
  const [why = "", advice] = EXPLANATIONS[obstacle].map((text) => text.split("%").join(name));
  return { why, advice };
}
