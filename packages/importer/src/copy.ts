/** Copies a cell. A cell is a slice of a larger piece of the file, and would keep all of that in memory. */
export function copyOf(cell: string): string {
  return Buffer.from(cell).toString();
}
