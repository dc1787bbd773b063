export { CSV_HEADER, csvRow } from './csv-export.js';
export { ImportError } from './errors.js';
export { importPosts } from './import-posts.js';
export { MAX_FILE_BYTES } from './limits.js';
export type { ImportOptions, ImportReport } from './types.js';
