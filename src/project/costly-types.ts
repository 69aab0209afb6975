// The one type of a library that can take half of a run, and a wider one that serves the analysis as well.
//
// For each column of a model, Sequelize's filter has a recursive union of operators and eight index signatures. To type a
// query's result, which depends on none of them, the checker matches the filter against all. Changes are checked with
// the type as it is.

const SEQUELIZE_FILTERS = /\/(?:sequelize\/types\/model|@sequelize\/core\/lib\/.*where-sql-builder-types)\.d\.ts$/;
const FILTER_TYPE = /export type WhereOptions<TAttributes = any> =(?: undefined \|)?/;
const ANY_FILTER = "$& { [key: string | symbol]: any };\ntype ExactWhereOptions<TAttributes> =";

export function hasCostlyTypes(path: string): boolean {
  return SEQUELIZE_FILTERS.test(path);
}

export function withWiderTypes(text: string): string {
  return text.replace(FILTER_TYPE, ANY_FILTER);
}
