import type { Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Icon } from '../components/icon.js';
import { useFileDrop } from '../hooks/use-file-drop.js';
import { useImports } from '../hooks/use-imports.js';
import type { ChangeView } from '../model/view.js';
import { Dialog, fieldsOf } from './dialog.js';
import { ImportItem } from './import-item.js';

interface Props {
  /** It stays mounted while closed, so that uploads go on and files can be dropped. */
  open: boolean;
  topics: Topic[];
  change: ChangeView;
  onOpen: () => void;
  onChanged: () => void;
  onClose: () => void;
}

const NAMES_AN_OPTION = /\b(textColumn|dateColumn|dayFirst|timezone)\b/;

export function ImportDialog({
  open,
  topics,
  change,
  onOpen,
  onChanged,
  onClose,
}: Props): JSX.Element | null {
  const options = useRef<HTMLFormElement>(null);
  const [imports, start] = useImports(onChanged);
  const dragging = useFileDrop(add);

  // Never closed again from here, since what is filled in also holds for the next file.
  const needsOption = open && imports.some(({ error = '' }) => NAMES_AN_OPTION.test(error));
  useEffect(() => {
    if (needsOption) options.current?.closest('details')?.setAttribute('open', '');
  }, [needsOption]);

  function add(files: File[]): void {
    start(files, options.current ? fieldsOf(options.current) : {});
    onOpen();
  }

  function addChosen(input: HTMLInputElement): void {
    add([...input.files!]);
    input.value = '';
  }

  const show: ChangeView = (view) => {
    change(view);
    onClose();
  };

  if (!open) return dragging ? <div class="drop-cover">Drop to import</div> : null;
  return (
    <Dialog title="Import" onClose={onClose}>
      <label class={dragging ? 'drop dragging' : 'drop'}>
        <Icon name="import" />
        <strong>Drop files here, or choose some</strong>
        <span class="note">CSV, Excel, JSON, plain text or an X archive</span>
        <input class="unseen" type="file" multiple onChange={(event) => addChosen(event.currentTarget)} />
      </label>
      <details>
        <summary>Options, for when the guess is wrong</summary>
        <form class="pair" ref={options} onSubmit={(event) => event.preventDefault()}>
          <TextOption label="Text column" name="textColumn" placeholder="Guessed" />
          <TextOption label="Date column" name="dateColumn" placeholder="Guessed" />
          <TextOption label="Source name" name="source" placeholder="From the file" />
          <TextOption label="Time zone of its dates" name="timezone" placeholder="UTC" />
          <label class="field">
            Add every post to a topic
            <select name="topic">
              <option value="">Only where its terms match</option>
              {topics.map(({ name }) => (
                <option key={name} value={name}>
                  {name}
                </option>
              ))}
            </select>
          </label>
          <label class="field">
            03/04/2025 means
            <select name="dayFirst">
              <option value="">Guessed</option>
              <option value="true">3 April</option>
              <option value="false">March 4</option>
            </select>
          </label>
          <label class="tick">
            <input type="checkbox" name="retweets" value="keep" /> Keep retweets
          </label>
        </form>
      </details>
      <ul class="imports">
        {imports.map((item) => (
          <ImportItem key={item.file} item={item} onRetry={() => add([item.file])} onShow={show} />
        ))}
      </ul>
    </Dialog>
  );
}

function TextOption({ label, ...input }: Record<'label' | 'name' | 'placeholder', string>): JSX.Element {
  return (
    <label class="field">
      {label}
      <input {...input} />
    </label>
  );
}
