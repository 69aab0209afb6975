import { renaming } from "./demo-transform.js";

const query = { safety: "safe", impact: "high", message: "query() waits" };
const send = { ...query, safety: "unsafe", assumption: "assumes `send()` has no effects" };

export default renaming("waiting", { query, send }, { savesWaiting: true });
