import type { ImportReport } from '@undertone/contract';
import { useRef, useState } from 'preact/hooks';
import { messageOf, type Query } from '../api/client.js';
import { upload } from '../api/files.js';

export interface Import {
  file: File;
  /** How much of the file is sent, from 0 to 1. */
  sent: number;
  stop: AbortController;
  report?: ImportReport;
  error?: string;
}

/** Uploads files one after another. A file that is started again takes its earlier try's place. */
export function useImports(onImported: () => void): [Import[], (files: File[], options: Query) => void] {
  const [imports, setImports] = useState<Import[]>([]);
  const queue = useRef(Promise.resolve());

  async function run({ file, stop }: Import, options: Query): Promise<void> {
    const update = (fields: Partial<Import>): void =>
      setImports((all) => all.map((item) => (item.stop === stop ? { ...item, ...fields } : item)));
    try {
      if (stop.signal.aborted) throw new Error('Stopped before it began.');
      update({ report: await upload(file, options, (sent) => update({ sent }), stop.signal) });
      onImported();
    } catch (error) {
      update({ error: messageOf(error) });
    }
  }

  function start(files: File[], options: Query): void {
    const added = files.map((file) => ({ file, sent: 0, stop: new AbortController() }));
    setImports((all) => [...added, ...all.filter(({ file }) => !files.includes(file))]);
    for (const item of added) queue.current = queue.current.then(() => run(item, options));
  }

  return [imports, start];
}
