import { renaming } from "./demo-transform.js";

const query = { safety: "safe", impact: "high", message: "query() waits" };

export default renaming("waiting", { query }, { savesWaiting: true });
