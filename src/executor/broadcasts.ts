import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeRecords } from '../closure/records';
import { codeOf, SparkError } from '../support/errors';

const loaded = new Map<number, unknown>();

export function broadcastPath(scratch: string, id: number): string {
  return join(scratch, `broadcast${id}`);
}

export function destroyedBroadcast(id: number): SparkError {
  return new SparkError(
    'BAD_ARGUMENT',
    `Attempted to use Broadcast(${id}) after it was destroyed. Broadcast the value again.`,
  );
}

export function readBroadcast(scratch: string, id: number): unknown {
  try {
    return decodeRecords(readFileSync(broadcastPath(scratch, id)))[0];
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? destroyedBroadcast(id) : error;
  }
}

/** An executor reads each broadcast once, and keeps it for all of its tasks. */
export function broadcastValue(scratch: string, id: number): unknown {
  if (!loaded.has(id)) loaded.set(id, readBroadcast(scratch, id));
  return loaded.get(id);
}

export function forgetBroadcasts(ids: readonly number[]): void {
  for (const id of ids) loaded.delete(id);
}
