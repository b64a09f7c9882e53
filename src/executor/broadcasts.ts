import { join } from 'node:path';
import { codeOf, SparkError } from '../support/errors';
import { currentTask } from './task';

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

/** An executor reads each broadcast once, and keeps it for all of its tasks. */
export function broadcastValue(id: number): unknown {
  const task = currentTask();
  if (!task)
    throw new SparkError('UNSUPPORTED', `This copy of Broadcast(${id}) came back from a task. Use the original.`);
  try {
    if (!loaded.has(id)) loaded.set(id, task.readInputRecords(broadcastPath(task.services.config.scratch, id))[0]);
  } catch (error) {
    // If the file was only lost, the scheduler writes it again and nobody sees this.
    throw codeOf(error) === 'ENOENT' ? destroyedBroadcast(id) : error;
  }
  return loaded.get(id);
}

export function forgetBroadcasts(ids: readonly number[]): void {
  for (const id of ids) loaded.delete(id);
}
