export { CSV_HEADER, csvRow } from './csv-export.js';
export { ImportError } from './errors.js';
export { type BatchDetails, importPosts } from './import-posts.js';
export { MAX_FILE_BYTES } from './limits.js';
export type { FileReport, ImportOptions } from './types.js';
