// What decorators, JSX and reactive state do in the common frameworks. A package that is missing here is opaque.
import { apiOf, type Library, packageNamedBy } from "../analysis/index.js";
import { originOf } from "./origin.js";

/** Their decorators describe a class to the framework, and replace none of its members. */
const METADATA_PACKAGES = new Set([
  "@angular/core",
  "@mikro-orm/core",
  "@mikro-orm/decorators",
  "@sequelize/core",
  "@typegoose/typegoose",
  "class-transformer",
  "class-validator",
  "inversify",
  "reflect-metadata",
  "routing-controllers",
  "sequelize-typescript",
  "tsoa",
  "tsyringe",
  "type-graphql",
  "typedi",
  "typeorm",
]);

/** The exceptions among them and NestJS's, which wrap a method or a constructor. */
const WRAPPING = new Set([
  "Transactional",
  "CreateRequestContext",
  "EnsureRequestContext",
  "UseRequestContext",
  "GrpcStreamMethod",
  "autoInjectable",
]);

export const frameworks: Library = {
  onlyRecordsMetadata(callee, analysis) {
    const [api, origin] = [apiOf(analysis, callee), originOf(analysis, callee)];
    const name = origin?.path.at(-1) ?? api?.name ?? "";
    const packages = [api?.package, origin && packageNamedBy(origin.module)];
    return (
      !WRAPPING.has(name) &&
      packages.some((each) => each && (METADATA_PACKAGES.has(each) || each.startsWith("@nestjs/")))
    );
  },
  reactivePackages: [
    ...["vue", "@vue/reactivity", "@vue/runtime-core", "@vue/runtime-dom", "@vue/composition-api"],
    ...["@vueuse/core", "@vueuse/shared", "pinia", "vuex", "nuxt"],
    ...["mobx", "mobx-react", "mobx-react-lite", "mobx-state-tree", "mobx-keystone", "mobx-utils"],
    ...["solid-js", "@solidjs/router", "@builder.io/qwik", "svelte", "valtio", "@legendapp/state"],
    ...["@preact/signals", "@preact/signals-core", "@preact/signals-react", "deepsignal"],
  ],
  reactivePropsPackages: ["solid-js", "@builder.io/qwik"],
  documentPackages: ["mongoose"],
  inertJsxPackages: ["react", "preact"],
};
