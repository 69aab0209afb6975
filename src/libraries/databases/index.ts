// What the transforms may know of database libraries.
export { databases, namesSchemaOrLibrary } from "./behaviour.js";
export { type Answer, spellerAt } from "./driver.js";
export { explainObstacle, isObstacle, type Obstacle } from "./obstacles.js";
export { obstacleTo, queryOf, readOf, transactionOf, writeOf } from "./operations.js";
export { equalitiesOf, type Equality, type Read, selectsAggregates, type Transaction, type Write } from "./query.js";
export { type Batch, batchOf, emptyRowOf, limitOf, nullKeyMisses } from "./rules/batch-read.js";
export { type Bulk, bulkFormOf, bulkOf } from "./rules/bulk-write.js";
export { compareTables, mayShareTriggers, overlapOf, tablesAreApart } from "./rules/conflicts.js";
export { areRowsDistinct } from "./rules/distinct-rows.js";
export { isPinnedBy, keyComparisonOf, type KeyComparison, uniqueKeysOf } from "./rules/keys.js";
export { mentionTable, nounOf } from "./schema.js";
export { framesOf, queriesBehind, type ReachedQuery, valueAtCaller } from "./summaries.js";
export { indirectWayTo } from "./rules/indirect-writes.js";
export { fitsColumn } from "./rules/key-origins.js";
export {
  answersAtOnce,
  mayRunInTransaction,
  mayShareBuilder,
  mayShareConnection,
  survivesTransaction,
} from "./rules/concurrency.js";
export {
  type Condition,
  type Demand,
  emptyDemand,
  narrow,
  type Narrowing,
  type NarrowQuery,
  type Operator,
  rowsPropertyOf,
  type Saving,
  selectionNarrowsType,
} from "./narrowing/index.js";
export { snapshotReadOf } from "./narrowing/firestore.js";
export { mayListCollection, setReadOf } from "./narrowing/sets.js";
