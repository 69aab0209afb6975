// BullMQ's queues. Adding a job is an insert, after which a worker may change anything.
import { constantValue, mention } from "../../../analysis/index.js";
import { spellField } from "../../../edit/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Write } from "../query.js";
import type { Driver, Printed } from "../driver.js";
import { blockedBy, blockedIf } from "../obstacles.js";
import { tableFrom } from "../schema.js";
import { isMethod, overrideOf } from "../shared/callee.js";
import { isFullyNamed, option } from "../shared/literals.js";
import { writing } from "../shared/operations.js";
import { replaceLink, respell, spellObject } from "../shared/respell.js";

const table = tableFrom("bullmq", { name: "jobs" });

function printJobs({ chain: { start } }: Write, item: ts.Expression): Printed {
  const spellMapped: Required<Printed>["spellMapped"] = (list, parameter, data, speller) => {
    const fields = start.args.map((argument, i) =>
      spellField(["name", "data", "opts"][i] ?? "", argument === item ? data : speller.copy(argument)),
    );
    const jobs = `${list}.map((${parameter}) => (${spellObject(fields)}))`;
    return respell(speller, start.call, [replaceLink(start, "addBulk", () => [jobs])]);
  };
  return {
    spellMapped,
    spell(list, speller) {
      const data = speller.parameter("data");
      return spellMapped(list, data, data, speller);
    },
  };
}

export const bullmq: Driver = {
  packages: ["bullmq"],
  parse(analysis, callee) {
    if (!isMethod(callee) || callee.owner !== "Queue" || !/^add(Bulk)?$/.test(callee.name)) return undefined;
    const [, item, given] = callee.args;
    const options = given && constantValue(analysis, given);
    return writing(analysis, callee, "insert", {
      table,
      item,
      itemSettings: callee.args.filter((argument) => argument !== item),
      cascades: true,
      assumptions: [
        `nothing listens for the \`waiting\` event of ${mention(callee.receiver)}, which \`addBulk\` does not emit`,
      ],
      unmodelled: [
        options && !isFullyNamed(options) && blockedBy("notAtCall", "object of options"),
        blockedIf("option", option(options, "repeat") && "repeat"),
      ],
    });
  },
  printer: {
    writeItems: (analysis, write, item) =>
      overrideOf(analysis, write.chain.start, ["addBulk", "addJob"]) ?? printJobs(write, item),
  },
};
