// The parts that an identifier can play. A cached result rests on every file that a lookup matches, so a lookup by role
// keeps `process.env` from counting as a use of a queue's `process` method.
import { ts } from "../../compiler/ts.js";
import { isMemberAccess, withWrappers, writerOf } from "./nodes.js";

function isNameOfParent(name: ts.Identifier): boolean {
  return (name.parent as ts.NamedDeclaration).name === name;
}

export const ROLES = {
  /** Anywhere but in a type, an import or an export. */
  code: ({ parent }) =>
    ts.isExpressionWithTypeArguments(parent) ||
    !(
      ts.isTypeNode(parent) ||
      ts.isQualifiedName(parent) ||
      ts.isImportOrExportSpecifier(parent) ||
      ts.isImportClause(parent) ||
      ts.isExportAssignment(parent)
    ),
  /** `object.name` and `object[name]` */
  member: (name) => isMemberAccess(name.parent) && name.parent.expression !== name,
  /** `{ name: value }`, `{ name }` and `{ name() {} }` */
  "literal-key": (name) => isNameOfParent(name) && ts.isObjectLiteralExpression(name.parent.parent),
  /** What an object may have as its own, unlike a method of its class. */
  "own-property": (name) =>
    isNameOfParent(name) &&
    (ts.isObjectLiteralExpression(name.parent.parent) ||
      ts.isPropertyDeclaration(name.parent) ||
      ts.isPropertySignature(name.parent) ||
      (isMemberAccess(name.parent) && !!writerOf(name.parent))),
  method: ({ parent }) => ts.isMethodDeclaration(parent),
  /** `export default name` and `import { name as other }` */
  renaming: ({ parent }) =>
    ts.isExportAssignment(parent) || (ts.isImportOrExportSpecifier(parent) && parent.propertyName !== undefined),
  /** `object.name.member = value` */
  "written-through"({ parent }) {
    const member = ts.isPropertyAccessExpression(parent) && withWrappers(parent).parent;
    return member && isMemberAccess(member) && !!writerOf(member);
  },
} satisfies Record<string, (name: ts.Identifier) => boolean>;

export type Role = keyof typeof ROLES;

export function isRole(kind: string): kind is Role {
  return Object.hasOwn(ROLES, kind);
}
