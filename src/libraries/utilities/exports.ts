import { type Analysis, type Api, type Invocation, kindOf } from "../../analysis/index.js";
import { originOf } from "../origin.js";

export interface Export {
  readonly package: string;
  readonly owner?: string;
  readonly name: string;
}

/** The function of a package that a call is to: by its declaration or, where it has no types, by its import. */
export function exportCalledBy(call: Invocation, api: Api | undefined, analysis: Analysis): Export | undefined {
  if (api && api.name !== "") return api;
  const origin = kindOf(analysis, call.expression) === "untyped" ? originOf(analysis, call.expression) : undefined;
  if (!origin) return undefined;
  // `lodash/isEqual`
  const [name = "", ...subpath] = origin.module.replace(/\.js$/, "").split("/");
  return { package: name, name: [...subpath, ...origin.path].join(".") };
}
