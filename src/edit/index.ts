export { applyEdits, editsOverlap, orderEdits } from "./apply.js";
export { hasLineDirective } from "./comments.js";
export { recordChange } from "./editor.js";
export { NameRegistry } from "./fresh-names.js";
export { camelCase, indexName, nameOf, plural, singular, wordsOf } from "./naming.js";
export { removeOrphans } from "./orphans.js";
export { canReorder } from "./reorder.js";
export type { Editor, FileEdits, RecordedChange, Span, TextEdit } from "./types.js";
export { declarationsAround, isScopedName } from "./scopes.js";
