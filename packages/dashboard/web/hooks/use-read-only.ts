import { createContext } from 'preact';
import { useContext } from 'preact/hooks';

export const ReadOnly = createContext(false);

/** Whether the key only reads. The page then leaves out what the API would refuse. */
export function useReadOnly(): boolean {
  return useContext(ReadOnly);
}
