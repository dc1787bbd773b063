import { fileURLToPath } from 'node:url';

/** The folder of the bundled page. The path is the same from src/ and from dist/. */
export const PUBLIC_DIR: string = fileURLToPath(new URL('../dist/public', import.meta.url));
