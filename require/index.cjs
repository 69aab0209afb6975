// Every Node that we support can require an ES module. This file is here so that TypeScript finds CommonJS types.
module.exports = require("../dist/src/index.js");
