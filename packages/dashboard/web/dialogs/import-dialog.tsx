import type { Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { Icon } from '../components/icon.js';
import { useFileDrop } from '../hooks/use-file-drop.js';
import { useImports } from '../hooks/use-imports.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import type { ChangeView } from '../model/view.js';
import { Dialog } from './dialog.js';
import { ImportHistory } from './import-history.js';
import { ImportItem, isReady } from './import-item.js';

interface Props {
  /** The dialog stays mounted while closed, so that uploads go on and files can be dropped. */
  open: boolean;
  topics: Topic[];
  change: ChangeView;
  onOpen: () => void;
  onChanged: () => void;
  onClose: () => void;
}

export function ImportDialog({
  open,
  topics,
  change,
  onOpen,
  onChanged,
  onClose,
}: Props): JSX.Element | null {
  const imports = useImports(onChanged);
  const readOnly = useReadOnly();
  const dragging = useFileDrop(add);
  const { items } = imports;
  const ready = items.filter(isReady);

  function add(files: File[]): void {
    if (readOnly) return;
    for (const file of files) imports.preview(file);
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

  function onUndone(id: string): void {
    items.filter(({ report }) => report?.id === id).forEach(imports.remove);
    onChanged();
  }

  if (!open) return dragging && !readOnly ? <div class="drop-cover">Drop to import</div> : null;
  return (
    <Dialog title="Import" onClose={onClose}>
      <label class={dragging ? 'drop dragging' : 'drop'}>
        <Icon name="import" />
        <strong>Drop files here, or choose some</strong>
        <span class="note">Spreadsheets, JSON, Parquet, chats or archives. You see a preview first.</span>
        <input class="unseen" type="file" multiple onChange={(event) => addChosen(event.currentTarget)} />
      </label>
      {ready.length > 1 && (
        <div class="buttons">
          <button onClick={() => ready.forEach(imports.start)}>Import all {ready.length} files</button>
        </div>
      )}
      <ul class="imports">
        {items.map((item) => (
          <ImportItem key={item.file} item={item} imports={imports} topics={topics} onShow={show} />
        ))}
      </ul>
      <ImportHistory
        revision={items.filter(({ stage }) => stage === 'imported').length}
        onUndone={onUndone}
      />
    </Dialog>
  );
}
