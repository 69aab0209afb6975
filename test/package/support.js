import path from "node:path";

export const QUIET = "--ignore-scripts --no-audit --no-fund";

/** `npm run` would otherwise hand its own settings and programs down. */
export function tryShell(folder, command, settings = {}) {
  const inherited = Object.keys(process.env).filter((name) => /^npm_(?!config_)|^npm_config_local_prefix$/.test(name));
  const PATH = process.env.PATH.split(path.delimiter).filter((entry) => !entry.includes("node_modules"));
  const env = { ...Object.fromEntries(inherited.map((name) => [name, undefined])), PATH: PATH.join(path.delimiter) };
  return folder.spawn(command, [], { shell: true, env: { ...env, ...settings } });
}

/** Throws if the command fails. */
export function shell(folder, command) {
  const { status, stdout, stderr } = tryShell(folder, command);
  if (status !== 0) throw new Error(`${command} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}
