// Firestore's server client, which firebase-admin hands out too. The collections of one name count as one table.
import type { Analysis } from "../../../analysis/index.js";
import { type Change, type Driver, type Operation, type Printed } from "../driver.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import type { Query, Read } from "../query.js";
import { tableFrom } from "../schema.js";
import { isMethod, libraryCall, type Method } from "../shared/callee.js";
import { chainOf } from "../shared/chain.js";
import { allTerms, equality } from "../shared/filters.js";
import { constantString } from "../shared/literals.js";
import { builder, NEW_ENTITY, type Parsed, reading, writing } from "../shared/operations.js";
import { respell } from "../shared/respell.js";
import { replyTypeOf, typeArgumentsOf } from "../shared/types.js";

const FIRESTORE = "@google-cloud/firestore";
const DOCUMENTS_PER_CALL = 300;

/** The collection and the id of `db.collection("users").doc(id)`, or the collection of a query. */
function targetOf(analysis: Analysis, method: Method): Parsed<Query> {
  const { start } = chainOf(analysis, method, ({ name }) => name === "collection");
  const reference = libraryCall(analysis, method.receiver, FIRESTORE);
  const [id] = reference?.name === "doc" ? reference.args : [];
  const name = start.name === "collection" ? constantString(analysis, start.args[0])?.split("/").at(-1) : undefined;
  return {
    client: { engine: "firestore", maxParameters: DOCUMENTS_PER_CALL },
    table: tableFrom("firestore", { name, primaryKey: ["id"], uniqueKeys: [["id"]], dependents: () => [] }),
    where: allTerms(id ? [equality({ name: "id", holds: "string", storage: "text" }, id)] : []),
  };
}

function parseGet(analysis: Analysis, method: Method): Operation {
  const target = targetOf(analysis, method);
  const [document] = typeArgumentsOf(analysis, replyTypeOf(analysis, method.call));
  return reading(method, {
    ...target,
    result: { kind: "row", miss: "throws" },
    otherTables: [],
    // A snapshot never changes, and `data()` makes a new object each time.
    sharesRows: true,
    assumptions: ["nothing needs each snapshot to have its own `readTime`"],
    unmodelled: [
      target.where?.terms.length === 0 && blockedBy("notAtCall", "`doc()`"),
      document?.getStringIndexType() === undefined && blockedBy("typedDocuments"),
    ],
  });
}

function printRead(analysis: Analysis, { client }: Read, { anyOf: [key] }: Change): Printed | Obstacle {
  const reference = libraryCall(analysis, client.node, FIRESTORE);
  if (!key || !reference?.receiver) return blockedBy("notAtCall", "`doc()`");
  let root = reference;
  for (let link: typeof root | undefined = root; link; link = libraryCall(analysis, link.receiver, FIRESTORE))
    root = link;
  const { receiver = reference.receiver, owner } = root;
  const path = owner === "Firestore" ? "" : ".firestore";
  return {
    spell(list, speller) {
      const id = speller.parameter("documentId");
      const document = respell(speller, reference.call, [[key.value, id]]);
      return `${speller.copy(receiver)}${path}.getAll(...${list}.map((${id}) => ${document}))`;
    },
    answer: { kind: "positional" },
  };
}

export const firestore: Driver = {
  packages: [FIRESTORE],
  parse(analysis, callee) {
    if (!isMethod(callee)) return undefined;
    const { name, owner } = callee;
    if (owner.endsWith("DocumentSnapshot")) return name === "data" || name === "get" ? NEW_ENTITY : undefined;
    if (/^(collection(Group)?|doc|where|orderBy|limit|select|count)$/.test(name)) return builder(callee);
    if (name === "get" && owner === "DocumentReference") return parseGet(analysis, callee);
    if (name === "get" && owner === "Transaction") return reading(callee, { lock: callee.call });
    if (name === "get")
      return reading(callee, { ...targetOf(analysis, callee), unmodelled: [blockedBy("documentQuery")] });
    if (name === "commit") return writing(analysis, callee);
    const isWrite = owner.endsWith("Reference") && /^(add|create|set|update|delete)$/.test(name);
    // No write can change a document's id.
    return isWrite
      ? writing(analysis, callee, name === "delete" ? "delete" : "save", { ...targetOf(analysis, callee), columns: [] })
      : undefined;
  },
  printer: { read: printRead },
};
