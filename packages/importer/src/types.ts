export interface ImportOptions {
  source?: string;
  topic?: string;
  retweets?: 'keep' | 'skip';
  /** A column's name or number, or a dotted path into a JSON object. */
  textColumn?: string;
  /** As `textColumn`, or `none`. */
  dateColumn?: string;
  dayFirst?: boolean;
  timezone?: string;
}

export interface ImportReport {
  format: string;
  /** The sum of `accepted` and `skipped`. Blank rows, titles and the header do not count. */
  rows: number;
  accepted: number;
  /** How many of `accepted` have no date, and got the time of the import. */
  undated: number;
  skipped: { retweets: number; empty: number; invalid: number };
  problems: RowError[];
  warnings: string[];
  sources: string[];
  from: string | null;
  to: string | null;
}

export interface RowError {
  row: number;
  message: string;
}

/** A post as its row spells it. What its id and date mean can depend on other rows. */
export interface Draft {
  row: number;
  text: string;
  id?: string;
  author?: string;
  url?: string;
  date?: string;
  language?: string;
  rating?: number;
  likes?: number;
  /** `one` is a mark, unless a `count` in another row shows that the column holds counts. */
  retweet?: boolean | 'one' | 'count';
  /** `api`: X wrote the id. `columns`: the row is about X, but a spreadsheet may have been at it. */
  x?: 'api' | 'columns';
  /** The id of this version of a post that was edited on X; `id` is that of the first version. */
  revision?: string;
  /** Set for a row of our own export, which is taken as it stands. */
  exported?: { source: string; topics: string[] };
}

export type Row = Draft | RowError;

/** Rows travel in lists, because a promise for each would cost more than parsing it. */
export type Rows = AsyncGenerator<Row[], void>;

/** What the readers of one file share, and what they find out about it on the way. */
export interface FileContext {
  readonly options: ImportOptions;
  readonly warnings: Set<string>;
  format: string;
  bytesRead: number;
  /** True for a workbook that counts its days from 1904. */
  date1904: boolean;
  /** True once the retweet column has shown that it holds counts. */
  countsRetweets?: boolean;
}
