export interface FormatRequest {
  readonly path: string;
  readonly text: string;
}

export type FormatAnswer = { readonly text: string } | { readonly error: string };

/** A formatter that a project has installed. */
export interface Formatter {
  readonly name: string;
  /** The project has a configuration for it, so it is more than a dependency of some other package. */
  readonly isConfigured: boolean;
  /** Gives an answer for each request. A file that the formatter ignores comes back as it is. */
  format(requests: readonly FormatRequest[]): FormatAnswer[];
}

/** A formatter's own output is not always final for it. */
export const MAX_ROUNDS = 3;
