import type plugin from "../dist/src/integrations/eslint/index.js" with { "resolution-mode": "import" };

declare const exported: typeof plugin;
export = exported;
