// Finds a node of one compiler's tree in the other's. Both have parsed the same text, so it has the same place there.
import { memoised } from "../../memo.js";
import { ts } from "../ts.js";
import type { Enumeration, NativeNode, NativeProject } from "./api.js";
import { kindTranslator } from "./enums.js";

/** One compiler has a file or a node that the other lacks, as each makes its own of JSDoc. The bundled one takes over. */
export class NoCounterpart extends Error {}

/** The bundled compiler's nodes have the same members. */
type Tree = NativeNode;

/** Below this many characters, a node's children are quicker to go through than to index. */
const WIDE_NODE = 2000;

function counterparts(
  rootFor: (root: Tree) => Tree | undefined,
  isSameKind: (own: number, other: number) => boolean,
): (node: Tree) => Tree {
  const childrenByEnd = memoised((parent: Tree): Map<number, Tree[]> => {
    const children = new Map<number, Tree[]>();
    parent.forEachChild((child) => void children.set(child.end, [...(children.get(child.end) ?? []), child]));
    return children;
  });
  const search = (parent: Tree, node: Tree): Tree | undefined => {
    const visit = (child: Tree): Tree | undefined => {
      if (child.pos > node.pos || child.end < node.end) return undefined;
      const isSame = child.pos === node.pos && child.end === node.end && isSameKind(node.kind, child.kind);
      return isSame ? child : search(child, node);
    };
    const likely = parent.end - parent.pos < WIDE_NODE ? undefined : childrenByEnd(parent).get(node.end);
    return likely?.map(visit).find(Boolean) ?? (parent.forEachChild(visit) as Tree | undefined);
  };
  const find: (node: Tree) => Tree | undefined = memoised((node: Tree) => {
    if (!node.parent) return rootFor(node);
    // A node that only one compiler makes, as for a type after `extends`, may hold nodes that both have.
    for (let outer: Tree | undefined = node.parent; outer; outer = outer.parent) {
      const around = find(outer);
      if (around) return search(around, node);
    }
    return undefined;
  });
  return (node) => {
    const found = find(node);
    if (found) return found;
    let root = node;
    while (root.parent) root = root.parent;
    throw new NoCounterpart(`the compilers differ on ${root.fileName}, at offset ${node.pos}`);
  };
}

export interface NodeMap {
  toNative(node: ts.Node): NativeNode;
  toBundled(node: NativeNode): ts.Node;
}

export function nodeMapOf(program: ts.Program, project: NativeProject, kinds: Enumeration): NodeMap {
  const bundledKind = kindTranslator(kinds, ts.SyntaxKind);
  const isSameKind = (native: number, bundled: number): boolean =>
    bundledKind(native) === bundled ||
    (bundledKind(native) === ts.SyntaxKind.TypeReference && bundled === ts.SyntaxKind.ExpressionWithTypeArguments);
  const rootIn =
    (fileAt: (path: string) => Tree | undefined) =>
    (root: Tree): Tree | undefined => {
      const { fileName } = root;
      const other = fileName === undefined ? undefined : fileAt(fileName);
      return other?.end === root.end ? other : undefined;
    };
  return {
    toNative: counterparts(
      rootIn((path) => project.program.getSourceFile(path)),
      (bundled, native) => isSameKind(native, bundled),
    ),
    toBundled: counterparts(
      rootIn((path) => program.getSourceFile(path)),
      isSameKind,
    ) as NodeMap["toBundled"],
  };
}
