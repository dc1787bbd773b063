import { useEffect, useState } from 'preact/hooks';

/** Takes files dropped anywhere on the page. Returns whether some are being dragged over it. */
export function useFileDrop(onDrop: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false);

  useEffect(() => {
    const listening = new AbortController();
    function on(type: 'dragover' | 'dragleave' | 'drop', handle: (event: DragEvent) => void): void {
      const withFiles = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        handle(event);
      };
      addEventListener(type, withFiles, { signal: listening.signal });
    }
    on('dragover', () => setDragging(true));
    on('dragleave', ({ relatedTarget }) => setDragging(relatedTarget !== null));
    on('drop', ({ dataTransfer }) => {
      setDragging(false);
      onDrop([...dataTransfer!.files]);
    });
    return () => listening.abort();
  }, [onDrop]);

  return dragging;
}
