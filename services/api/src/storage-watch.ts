import { findStorageProblem, type ServiceContext, type StorageProblem } from '@undertone/store';

const FRESH_MS = 500;

/** A check makes Postgres write a temporary file, so calls that come close together share one check. */
export function watchStorage(context: ServiceContext): () => Promise<StorageProblem | null> {
  let last: { at: number; problem: StorageProblem | null } | undefined;
  return async () => {
    if (last === undefined || performance.now() - last.at > FRESH_MS) {
      last = { problem: await findStorageProblem(context), at: performance.now() };
    }
    return last.problem;
  };
}
