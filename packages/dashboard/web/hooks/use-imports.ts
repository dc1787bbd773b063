import type { ImportQuery, ImportReport } from '@undertone/contract';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../api/client.js';
import { RefusedFile, upload } from '../api/files.js';

/** As the form has them: an empty value leaves the choice to the importer. */
export type ImportOptions = Partial<Record<keyof ImportQuery, string>>;

/** A file is previewed, again after each change of its options, and then imported. */
export interface Import {
  file: File;
  options: ImportOptions;
  stage: 'previewing' | 'previewed' | 'importing' | 'imported';
  /** How much of the file is sent, from 0 to 1. */
  sent: number;
  stop: AbortController;
  /** The report of the latest preview, and later the report of the import. */
  report?: ImportReport;
  availableColumns: string[];
  error?: string;
}

export interface Imports {
  items: Import[];
  preview: (file: File, options?: ImportOptions) => void;
  start: (item: Import) => void;
  remove: (item: Import) => void;
}

const PREVIEW_BYTES = 4 * 2 ** 20;

/** Only files with a row on each line can be read without their end. */
export function isPreviewedInPart({ name, size }: File): boolean {
  return size > 2 * PREVIEW_BYTES && /\.(csv|tsv|txt|jsonl|ndjson)$/i.test(name);
}

/** Sends files one after another, since the API takes only a few at a time. */
export function useImports(onImported: () => void): Imports {
  const [items, setItems] = useState<Import[]>([]);
  const queue = useRef(Promise.resolve());

  function enqueue(file: File, options: ImportOptions, stage: 'previewing' | 'importing'): void {
    const earlier = items.find((item) => item.file === file);
    earlier?.stop.abort();
    const item: Import = {
      availableColumns: [],
      ...earlier,
      file,
      options,
      stage,
      sent: 0,
      stop: new AbortController(),
      error: undefined,
    };
    setItems((all) => (earlier ? all.map((other) => (other.file === file ? item : other)) : [item, ...all]));
    queue.current = queue.current.then(() => run(item));
  }

  async function run({ file, options, stage, stop }: Import): Promise<void> {
    const update = (fields: Partial<Import>): void =>
      setItems((all) => all.map((item) => (item.stop === stop ? { ...item, ...fields } : item)));
    const isPreview = stage === 'previewing';
    const body = isPreview && isPreviewedInPart(file) ? file.slice(0, PREVIEW_BYTES) : file;
    const query = { ...options, name: file.name, dryRun: isPreview ? 'true' : '' };
    try {
      if (stop.signal.aborted) throw new Error('Stopped before it began.');
      const report = await upload(body, query, (sent) => update({ sent }), stop.signal);
      update({
        stage: isPreview ? 'previewed' : 'imported',
        report,
        availableColumns: report.availableColumns,
      });
    } catch (error) {
      const known = error instanceof RefusedFile && error.availableColumns.length > 0;
      update({
        stage: 'previewed',
        report: undefined,
        error: messageOf(error),
        ...(known && { availableColumns: error.availableColumns }),
      });
    }
    if (!isPreview) onImported();
  }

  return {
    items,
    preview: (file, options = {}) => enqueue(file, options, 'previewing'),
    start: ({ file, options }) => enqueue(file, options, 'importing'),
    remove({ file, stop }) {
      stop.abort();
      setItems((all) => all.filter((item) => item.file !== file));
    },
  };
}
