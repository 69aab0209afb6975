// Gives the calls of a finding's chain their files and lines.
import { spanOf } from "../analysis/syntax/nodes.js";
import type { ts } from "../compiler/ts.js";
import type { Finding } from "../transform.js";
import type { ChainStep } from "./types.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** An earlier pass may have moved a node, and its place is the one that it had before the run. */
export function originalLine(node: ts.Node, workspace: Workspace, snapshot: Snapshot): number {
  const file = node.getSourceFile();
  const { fileName } = file;
  if (!workspace.has(fileName)) return file.getLineAndCharacterOfPosition(node.getStart()).line + 1;
  return workspace.linesOf(fileName).position(workspace.document(snapshot, fileName).placeOf(spanOf(node)).start).line;
}

export function locateChain({ chain }: Finding, workspace: Workspace, snapshot: Snapshot): ChainStep[] | undefined {
  return chain?.map(({ name, node }) => ({
    name,
    file: workspace.nameOf(node.getSourceFile().fileName),
    line: originalLine(node, workspace, snapshot),
  }));
}
