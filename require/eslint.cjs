// The plugin itself, which also answers to `default`.
const { default: plugin } = require("../dist/src/integrations/eslint/index.js");

module.exports = Object.defineProperty(plugin, "default", { value: plugin });
