// The one place that loads the compiler. It is the one that ts-morph bundles: the nodes of two compilers do not mix.

export { type Project, ts } from "ts-morph";
