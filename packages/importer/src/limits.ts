// docs/imports.md states the main ones, and links here for the rest.
export const MIB = 2 ** 20;

export const MAX_FILE_BYTES = 4096 * MIB;
export const MAX_UNPACKED_BYTES = 8192 * MIB;
/** Real posts pack about 3 to 20 times. The ratio is judged only past `SMALL_UNPACKED_BYTES`. */
export const MAX_PACKING_RATIO = 500;
export const SMALL_UNPACKED_BYTES = 16 * MIB;
export const MAX_ROW_CHARACTERS = 8 * MIB;
export const MAX_COLUMNS = 16_384;
export const MAX_NESTING = 100;
export const MAX_ZIP_ENTRIES = 200_000;
export const MAX_SHARED_STRINGS = 10_000_000;
export const MAX_FILES_IN_ZIP = 1000;
export const MAX_ROW_GROUP_BYTES = 256 * MIB;
export const MAX_TOPICS = 100;
export const MAX_PROBLEMS = 100;
