// Gives the calls of a finding's chain their files and lines.
import { spanOf } from "../analysis/syntax/nodes.js";
import type { Finding } from "../transform.js";
import { LineIndex } from "./lines.js";
import type { ChainStep } from "./types.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** An earlier pass may have moved a call, and its place is the one that it had before the run. */
export function locateChain({ chain }: Finding, workspace: Workspace, snapshot: Snapshot): ChainStep[] | undefined {
  return chain?.map(({ name, node }) => {
    const { fileName, text } = node.getSourceFile();
    const { line } = workspace.has(fileName)
      ? workspace.linesOf(fileName).position(workspace.document(snapshot, fileName).placeOf(spanOf(node)).start)
      : new LineIndex(text).position(spanOf(node).start);
    return { name, file: workspace.nameOf(fileName), line };
  });
}
