// The ESLint plugin, for flat configurations.
import type { ESLint, Linter, Rule } from "eslint";
import { transforms } from "../../../transforms/index.js";
import { packageVersion } from "../../package.js";
import { PLUGIN_NAME } from "./findings.js";
import { ruleFor } from "./rule.js";

export const meta: ESLint.ObjectMetaProperties["meta"] = { name: PLUGIN_NAME, version: packageVersion() };

export const rules: Record<string, Rule.RuleModule> = Object.fromEntries(
  transforms.map((transform) => [transform.name, ruleFor(transform)]),
);

export const configs: { readonly recommended: Linter.Config } = {
  recommended: {
    name: `${PLUGIN_NAME}/recommended`,
    rules: Object.fromEntries(Object.keys(rules).map((name) => [`${PLUGIN_NAME}/${name}`, "warn"])),
  },
};

const plugin = { meta, rules, configs };
configs.recommended.plugins = { [PLUGIN_NAME]: plugin };

export default plugin;
