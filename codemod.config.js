// For `npx codemod` in this checkout: it covers the tool's own source and the demo, and spares the tests' inputs.
import fs from "node:fs";

const demo = JSON.parse(fs.readFileSync(new URL("fixtures/demo/codemod.config.json", import.meta.url), "utf8"));

export default { ...demo, exclude: ["bench/**", "test/**", "fixtures/!(demo)/**"] };
