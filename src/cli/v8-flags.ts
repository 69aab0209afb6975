// The settings under which V8 runs the compiler fastest.
import { availableParallelism } from "node:os";

export function compilerFlags(): string[] {
  // Later versions have a quicker optimiser, and other flags for it.
  const isNode20 = process.versions.node.startsWith("20.");
  // On two cores, the helper threads of the optimiser and the collector take their time from the run itself.
  const isCramped = availableParallelism() <= 2;
  return [
    // Inlining makes the optimiser work for as long as the run itself, and its results come too late.
    ...(isNode20 ? ["--no-turbo-inlining", "--always-sparkplug"] : []),
    ...(isNode20 && isCramped ? ["--interrupt-budget=500000"] : []),
    ...(isCramped ? ["--no-parallel-scavenge"] : []),
  ];
}
