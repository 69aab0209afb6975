// Contents go in and out of git unfiltered, so that line ends in the index stay as they were staged.
import { isBinary, MAX_BYTES } from "../project/limits.js";
import { git, GitError, gitLine, type Repository } from "./repository.js";

/** A blob of this size is read alone, so that a folder of video segments is never in memory at once. */
const LARGE_BYTES = 256 * 1024;

/**
 * Reads many source files with few processes, and returns a function that hands out each by its id. One that is too
 * large or binary is given as zeros, which a run skips for the same reason.
 */
export function readBlobs(repository: Repository, ids: readonly string[]): (id: string) => Buffer {
  const blobs = new Map<string, Buffer>();
  const small: string[] = [];
  let oversized: Buffer | undefined;
  for (const line of gitLine(repository, ["cat-file", "--batch-check"], listing(ids)).split("\n")) {
    const [id = "", , size] = line.split(" ");
    if (Number(size) > MAX_BYTES) blobs.set(id, (oversized ??= Buffer.alloc(MAX_BYTES + 1)));
    else if (Number(size) > LARGE_BYTES) blobs.set(id, unlessBinary(git(repository, ["cat-file", "blob", id])));
    else if (size) small.push(id);
  }
  const output = git(repository, ["cat-file", "--batch"], listing(small));
  for (let offset = 0; offset < output.length;) {
    const start = output.indexOf("\n", offset) + 1;
    const [id = "", , size] = output.toString("latin1", offset, start - 1).split(" ");
    if (size) blobs.set(id, output.subarray(start, start + Number(size)));
    offset = size ? start + Number(size) + 1 : start;
  }
  return (id) => {
    const blob = blobs.get(id);
    if (!blob) throw new GitError(`The repository lacks the object ${id}.`);
    return blob;
  };
}

function listing(ids: readonly string[]): { input: string } {
  return { input: [...new Set(ids)].map((id) => `${id}\n`).join("") };
}

function unlessBinary(bytes: Buffer): Buffer {
  return isBinary(bytes) ? Buffer.alloc(1) : bytes;
}

export function writeBlob(repository: Repository, bytes: Uint8Array): string {
  return gitLine(repository, ["hash-object", "-w", "--no-filters", "--stdin"], { input: bytes });
}
