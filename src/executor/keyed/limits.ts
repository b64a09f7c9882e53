import { SparkError } from '../../support/errors';
import { formatBytes, preview } from '../../support/text';
import type { Allowance } from '../storage/memory';

/** By now every key is apart from all those with another hash, so spilling again would not help. */
export const DEEPEST_SPILL = 8;
/** Arrays stop growing somewhat beyond this. */
export const MOST_ENTRIES = 2 ** 26;

/** One key's values cannot be spilled, since the user gets them as one value. They may fill the whole pool. */
export function checkGroupFits(key: unknown, bytes: number, { pool }: Allowance): void {
  if (bytes <= pool.capacity && !pool.isHeapFull()) return;
  throw new SparkError(
    'TOO_LARGE',
    `The group for the key ${preview(key, 80)} is too large for an executor with ${formatBytes(pool.budget)} of memory. ` +
      'Use reduceByKey or aggregateByKey to keep only a summary of each key, or raise --executor-memory.',
  );
}
