import { availableParallelism } from 'node:os';

export interface LocalMaster {
  readonly executors: number;
  /** How often a task that throws is tried. */
  readonly taskAttempts: number;
}

export const MASTER_FORMS = 'local, local[n], local[*] or local[n,f], for n executors and f attempts at a task';

const MOST_EXECUTORS = 1024;

export function parseMaster(text: string): LocalMaster | undefined {
  const match = /^local(?:\[\s*(\d+|\*)\s*(?:,\s*(\d+)\s*)?\])?$/.exec(text);
  if (!match) return undefined;
  const executors = match[1] === '*' ? availableParallelism() : Number(match[1] ?? 1);
  const taskAttempts = Number(match[2] ?? 1);
  return executors >= 1 && executors <= MOST_EXECUTORS && taskAttempts >= 1 ? { executors, taskAttempts } : undefined;
}
