import type { ColumnRole, ImportQuery, ImportReport } from '@undertone/contract';

export type ImportOptions = Omit<ImportQuery, 'name'>;

/** The report, less what only the store knows. */
export type FileReport = Omit<ImportReport, 'id' | 'existing'>;

export interface RowError {
  row: number;
  message: string;
}

/** A source that gives its posts ids of its own, which an imported copy has to keep. */
export type Network = 'x' | 'bluesky' | 'mastodon';

/** A post as its row spells it. What its id and date mean can depend on other rows. */
export interface Draft {
  row: number;
  text: string;
  title?: string;
  id?: string;
  author?: string;
  /** What stands for the author in a hashed id, if that is not `author`. See `chooseColumns`. */
  hashedAuthor?: string;
  url?: string;
  date?: string;
  language?: string;
  rating?: number;
  likes?: number;
  topic?: string;
  /** A cell of 1 gives `one`. It marks a retweet, unless another row shows that these are counts. */
  retweet?: boolean | 'one' | 'count';
  /** Set where the format says whose id `id` is. */
  network?: Network;
  /** The row is from X, though a spreadsheet may have rounded its id. */
  fromX?: boolean;
  /** The id of this version of a post that was edited on X; `id` is that of the first version. */
  revision?: string;
  /** Set for a row of our own export, which is taken as it stands. */
  exported?: { source: string; topics: string[] };
}

export type Row = Draft | RowError;

/** Rows travel in lists, because a promise for each would cost more than parsing it. */
export type Rows = AsyncGenerator<Row[], void>;

export type ColumnNames = Partial<Record<ColumnRole, string>>;

/** What the readers of one file share, and what they find out about it on the way. */
export interface FileContext {
  readonly options: ImportOptions;
  readonly warnings: Set<string>;
  format: string;
  bytesRead: number;
  /** True for a workbook that counts its days from 1904. */
  date1904: boolean;
  columns?: ColumnNames;
  availableColumns?: string[];
  /** True when the date column was chosen by its content alone. */
  guessedDates?: boolean;
  /** True when the text column is HTML. */
  html?: boolean;
  /** True once the retweet column has shown that it holds counts. */
  countsRetweets?: boolean;
}
