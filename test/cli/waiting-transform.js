import { renaming } from "./demo-transform.js";

const query = { safety: "safe", impact: "high", message: "query() waits" };
const grounds = { evidence: ["query() waits", "`ids` has no limit"], chain: ["load", "findOne"] };
const send = { ...query, safety: "unsafe", assumption: "assumes `send()` has no effects" };

export default renaming("waiting", { query: { ...query, ...grounds }, send }, { savesWaiting: true });
