import { SparkError } from '../support/errors';
import { preview } from '../support/text';
import { estimateItems } from '../values/size';

/**
 * A pause in a stream. Every operator is a plain generator and passes it on; only the task's own loop awaits it.
 * So asynchronous user code costs the synchronous path nothing.
 */
export type Wait = Promise<unknown>;

export function isWait(item: unknown): item is Wait {
  return item instanceof Promise;
}

export interface PairBatch {
  readonly keys: unknown[];
  readonly values: unknown[];
}

export type Stream<Batch = unknown[]> = Iterable<Batch | Wait>;

/** Work that may pause, and ends in a `T`. */
export type Work<T = void> = Generator<Wait, T, undefined>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === 'function';
}

/** `await`, for a generator. */
export function* awaited<T>(promise: PromiseLike<T>): Work<T> {
  let outcome: { value: T } | { error: unknown } | undefined;
  yield Promise.resolve(promise).then(
    value => (outcome = { value }),
    (error: unknown) => (outcome = { error }),
  );
  if ('error' in outcome!) throw outcome.error;
  return outcome!.value;
}

export function* forEachBatch<Batch>(stream: Stream<Batch>, use: (batch: Batch) => void): Work {
  for (const batch of stream) {
    if (isWait(batch)) yield batch;
    else use(batch);
  }
}

const BATCH_RECORDS = 1024;
const BATCH_BYTES = 512 * 1024;

/** Gathers records into batches. They start small, so that `take` computes little more than it needs. */
export class Batcher {
  records: unknown[] = [];
  limit = 1;

  /** Says whether the batch is full. */
  add(record: unknown): boolean {
    return this.records.push(record) >= this.limit;
  }

  take(): unknown[] {
    const { records } = this;
    const recordBytes = estimateItems(records, 2) / records.length;
    this.limit = Math.ceil(Math.min(this.limit * 2, BATCH_RECORDS, BATCH_BYTES / recordBytes));
    this.records = [];
    return records;
  }

  /** The last batch, if there is one. */
  rest(): unknown[][] {
    return this.records.length > 0 ? [this.take()] : [];
  }
}

export function* inBatches(records: Iterable<unknown>): Generator<unknown[]> {
  const batcher = new Batcher();
  for (const record of records) if (batcher.add(record)) yield batcher.take();
  yield* batcher.rest();
}

/** Batches of `recordAt(0)` up to `recordAt(count - 1)`. */
export function* batchesOf(count: number, recordAt: (index: number) => unknown): Generator<unknown[]> {
  const batcher = new Batcher();
  for (let i = 0; i < count; i++) if (batcher.add(recordAt(i))) yield batcher.take();
  yield* batcher.rest();
}

export function notAPair(record: unknown): SparkError {
  const hint = Array.isArray(record) ? '' : ' In TypeScript a pair is written [key, value], with square brackets.';
  return new SparkError('BAD_ARGUMENT', `Expected a [key, value] pair, but got ${preview(record, 80)}.${hint}`);
}

const AWAIT_HINT = ' To await, use mapPartitions with an async function.';

function notIterable(result: unknown): SparkError {
  const hint = isThenable(result) ? AWAIT_HINT : '';
  return new SparkError(
    'BAD_ARGUMENT',
    `The function must return an array or other iterable, but returned ${preview(result, 80)}.${hint}`,
  );
}

/** A promise is truthy, so a filter that returned one would keep everything. */
export function refusePromise(result: unknown): void {
  if (isThenable(result)) throw new SparkError('BAD_ARGUMENT', `The function returned a promise.${AWAIT_HINT}`);
}

export function iteratorOf(result: unknown): Iterator<unknown> {
  const iterable = result as Iterable<unknown> | null | undefined;
  if (typeof iterable?.[Symbol.iterator] !== 'function') throw notIterable(result);
  return iterable[Symbol.iterator]();
}
