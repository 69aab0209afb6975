// CommonJS may import only the types of an ES module, so each value is declared again.
import type * as api from "../dist/src/index.js" with { "resolution-mode": "import" };

export type * from "../dist/src/index.js" with { "resolution-mode": "import" };
export { ts } from "ts-morph";
export declare const defineConfig: typeof api.defineConfig;
export declare const defineTransform: typeof api.defineTransform;
export declare const run: typeof api.run;
export declare const write: typeof api.write;
export declare const UserError: typeof api.UserError;
export type UserError = api.UserError;
