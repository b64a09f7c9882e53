import { Script } from 'node:vm';
import { codeOf } from './errors';
import { lazy } from './lazy';

/** Thrown in place of code that Ctrl-C ended. */
export class Interrupted extends Error {
  constructor() {
    super('Interrupted');
  }
}

const caller = lazy(() => new Script('globalThis[Symbol.for("tspark.interruptible")]()', { filename: __filename }));
const ENTRY = Symbol.for('tspark.interruptible');
const cleanups = new Set<() => void>();
let onInterrupt: (() => void) | undefined;
let guarding = false;

/** Turns interrupts on. Only the commands do this: a program that uses the library keeps its own signal handling. */
export function handleInterrupts(handler: () => void): void {
  onInterrupt = handler;
}

/** Runs `work`, and then `cleanup`, which an interrupt runs too although it skips `finally` blocks. */
export function withCleanup<T>(cleanup: () => void, work: () => T): T {
  cleanups.add(cleanup);
  try {
    return work();
  } finally {
    if (cleanups.delete(cleanup)) cleanup();
  }
}

/** Runs synchronous code so that SIGINT ends it, even in an endless loop or parked in an action. */
export function interruptibly<T>(work: () => T): T {
  if (!onInterrupt || guarding) return work();
  guarding = true;
  try {
    Object.defineProperty(globalThis, ENTRY, { value: work, configurable: true });
    return caller().runInThisContext({ breakOnSigint: true, displayErrors: false }) as T;
  } catch (error) {
    if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    for (const cleanup of [...cleanups].reverse()) if (cleanups.delete(cleanup)) cleanup();
    onInterrupt();
    throw new Interrupted();
  } finally {
    guarding = false;
    Reflect.deleteProperty(globalThis, ENTRY);
  }
}
