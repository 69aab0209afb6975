import type { Library } from "../analysis/index.js";
import { databases } from "./databases/index.js";
import { frameworks } from "./frameworks.js";
import { loggers } from "./loggers/index.js";
import { utilities } from "./utilities/index.js";

/** What the analysis is told of packages. The first that describes a call is believed. */
export const libraries: readonly Library[] = [databases, loggers, utilities, frameworks];
