export { applyEdits, editsOverlap, orderEdits } from "./apply.js";
export { hasLineDirective } from "./comments.js";
export { recordChange } from "./editor.js";
export { NameRegistry } from "./fresh-names.js";
export { type HelperCopy, isInert, isOwnModule, ModuleText, movableCopies } from "./helper-module.js";
export { asImport, usesRequire } from "./imports.js";
export { lostComments } from "./lost-comments.js";
export { camelCase, indexName, nameOf, plural, singular, wordsOf } from "./naming.js";
export { removeOrphans } from "./orphans.js";
export { canReorder } from "./reorder.js";
export { declarationsAround, identifiersWithin } from "./scopes.js";
export { hanging, spellBlock, spellField, spellMember } from "./snippets.js";
export type { Editor } from "./types.js";
export { commentsOf, spanWithComments } from "./statement-comments.js";
export {
  followsLineBreak,
  hasCommentAfter,
  hasCommentBefore,
  isMultiline,
  quotation,
  startsLineAtDot,
} from "./layout.js";
export { commentedLines } from "./element-comments.js";
