import type { ImportReport } from '@undertone/contract';
import { ApiError, noAnswer, type Query, refusal, request, urlOf } from './client.js';
import { keyHeader } from './key.js';

declare global {
  interface Window {
    showSaveFilePicker?(options: { suggestedName: string }): Promise<FileSystemFileHandle>;
  }
}

/** Up to this size, an export is a few megabytes, so the user is not asked where to save it. */
const SMALL_EXPORT_POSTS = 20_000;

export class RefusedFile extends ApiError {
  /** The file's columns, if any were read. */
  readonly availableColumns: string[] = [];

  constructor(status: number, body: string) {
    super(refusal(status, body).message, status);
    try {
      this.availableColumns = (JSON.parse(body) as Partial<ImportReport>).availableColumns ?? [];
    } catch {
      // A proxy has answered in the API's place.
    }
  }
}

/** Uses XMLHttpRequest, because fetch does not tell how much it has sent. */
export function upload(
  file: Blob,
  options: Query,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<ImportReport> {
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    xhr.open('POST', urlOf('imports', options));
    const headers = { ...keyHeader(), 'Content-Type': 'application/octet-stream' };
    for (const [name, value] of Object.entries(headers)) xhr.setRequestHeader(name, value);
    xhr.upload.onprogress = ({ loaded, total }) => onProgress(total > 0 ? loaded / total : 1);
    xhr.onerror = () => reject(noAnswer());
    xhr.onabort = () => reject(new Error('Stopped. Posts that were already accepted stay.'));
    xhr.onload = () => {
      if (xhr.status === 202) resolve(JSON.parse(xhr.responseText) as ImportReport);
      else reject(new RefusedFile(xhr.status, xhr.responseText));
    };
    signal.addEventListener('abort', () => xhr.abort());
    xhr.send(file);
  });
}

/** Downloads what a plain link cannot, as it needs the key. A large export goes straight to disk where possible. */
export async function saveWithKey(url: string, name: string, posts: number): Promise<void> {
  if (posts > SMALL_EXPORT_POSTS && window.showSaveFilePicker) {
    const file = await window.showSaveFilePicker({ suggestedName: name }).catch(nullIfCancelled);
    if (file) await (await request(url)).body!.pipeTo(await file.createWritable());
    return;
  }
  const href = URL.createObjectURL(await (await request(url)).blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function nullIfCancelled(error: unknown): null {
  if (error instanceof DOMException && error.name === 'AbortError') return null;
  throw error;
}
