/** The records of a file that begin after `start` (or at 0) and no later than `end`. */
export interface FileSplit {
  readonly path: string;
  readonly start: number;
  /** `Infinity` for a file's last split. */
  readonly end: number;
  /** The machines that store it. */
  readonly hosts?: readonly string[];
  /** For the format `csvCuts`. */
  readonly wantedCuts?: readonly number[];
}

export interface TextOptions {
  /** A WHATWG label such as `latin1` or `shift_jis`. The default is UTF-8. A byte order mark overrides it. */
  readonly encoding?: string;
}

export interface TextFileOptions extends TextOptions {
  /** What ends a record. By default LF, CRLF and CR all do. */
  readonly lineSep?: string;
}

export interface JsonOptions extends TextOptions {
  /** Whether a malformed record fails the job (the default), or is dropped and counted in a warning. */
  readonly mode?: 'failFast' | 'dropMalformed';
}

export interface CsvOptions extends JsonOptions {
  /** `false` if the file has no header, which names the columns `_c0`, `_c1`…; or the names for such a file. */
  readonly header?: boolean | readonly string[];
  /** One character. By default it is found among `,` `;` tab and `|`. */
  readonly sep?: string;
  /** How many rows come before the header. By default, title rows are found and skipped. */
  readonly skipRows?: number;
}

export type FileFormat =
  | ({ readonly kind: 'text' } & TextFileOptions)
  | ({ readonly kind: 'wholeText' } & TextOptions)
  | ({ readonly kind: 'json' } & JsonOptions)
  | ({ readonly kind: 'csv' } & CsvOptions)
  | { readonly kind: 'binary' | 'object' };

/** One record for each CSV file: the offsets near its `wantedCuts` at which it can be cut. */
export interface CsvCutting {
  readonly kind: 'csvCuts';
  readonly csv: CsvOptions;
}

export type OutputFormat = 'text' | 'json' | 'object';

/** What a reader needs from whoever runs it. */
export interface ReadContext {
  readonly maxRecordBytes: number;
  /** With a count, the counts of equal messages are added up and put in place of `{count}`. */
  warn(message: string, count?: number): void;
}
