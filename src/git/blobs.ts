// Contents go in and out of git unfiltered, so that line ends in the index stay as they were staged.
import { git, GitError, gitLine, type Repository } from "./repository.js";

/** Reads many blobs with one process, and returns a function that hands out each by its id. */
export function readBlobs(repository: Repository, ids: readonly string[]): (id: string) => Buffer {
  const output = git(repository, ["cat-file", "--batch"], { input: ids.map((id) => `${id}\n`).join("") });
  const blobs = new Map<string, Buffer>();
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

export function writeBlob(repository: Repository, bytes: Uint8Array): string {
  return gitLine(repository, ["hash-object", "-w", "--no-filters", "--stdin"], { input: bytes });
}
