import { decodeRecords } from '../../closure/records';
import type { Combiner, Encoded } from '../../plan/nodes';
import type { CallSite } from '../../support/stack';
import { KeyTable } from '../../values/key-table';
import { estimateItems, estimateSize } from '../../values/size';
import { drain, type Pipeline } from '../loop/pipeline';
import type { Allowance } from '../storage/memory';
import type { PairBatch, Wait, Work } from '../stream';
import type { Task, UserFunction } from '../task';
import { BucketFile, SPILL_BUCKETS, spillBucket } from './bucket-file';
import { checkGroupFits, DEEPEST_SPILL, MOST_ENTRIES } from './limits';

/** `create` makes a combined value of a key's first value, `add` takes in another, and `merge` joins two. */
export interface CombineFunctions {
  readonly create: UserFunction;
  readonly add: UserFunction;
  readonly merge: UserFunction;
}

const same = (value: unknown): unknown => value;
const one = (): number => 1;
const increment = (count: number): number => count + 1;
const plus = (a: number, b: number): number => a + b;

/** Gives a fresh copy of a zero value each time. */
export function zeroMaker(encoded: Encoded): () => unknown {
  const [zero] = decodeRecords(encoded);
  if (Object(zero) !== zero) return () => zero;
  const isFlatArray = Array.isArray(zero) && zero.constructor === Array && zero.every(item => Object(item) !== item);
  return isFlatArray ? () => zero.slice() : () => decodeRecords(encoded)[0];
}

export function combineFunctions(task: Task, combiner: Combiner): CombineFunctions {
  switch (combiner.kind) {
    case 'first':
      return { create: same, add: same, merge: same };
    case 'count':
      return { create: one, add: increment, merge: plus };
    case 'reduce':
      return mergingOnly(task.revive(combiner.merge));
    case 'fold': {
      const [zero, add] = [zeroMaker(combiner.zero), task.revive(combiner.add)];
      return {
        create: function addToZero(value) {
          return add(zero(), value);
        },
        add,
        merge: task.revive(combiner.merge),
      };
    }
    case 'create':
      return {
        create: task.revive(combiner.create),
        add: task.revive(combiner.add),
        merge: task.revive(combiner.merge),
      };
  }
}

/** For values that are combined already. */
export function mergingOnly(merge: UserFunction): CombineFunctions {
  return { create: same, add: merge, merge };
}

const MOST_WAITING = 256;
/** Once a map task's table has this many keys, combining goes on only if it has saved enough of the records. */
const KEYS_TO_JUDGE_BY = 2 ** 17;
const LEAST_SAVING = 0.05;

/** Combines values by key. The generated loop does the work on the public fields; this keeps it within memory. */
export class CombineTable {
  readonly table = new KeyTable();
  combined: unknown[] = [];
  /** The numbers of the keys that are gathered for one look at the table, and how many to gather. */
  readonly numbers = new Int32Array(MOST_WAITING);
  limit = 8;
  /** Set, if `mayBypass`, once keys prove too rarely equal for combining to pay. The loop then stops. */
  isBypassed = false;
  private updates = 0;
  private nextCheck = 8;
  private readonly allowance: Allowance;

  /** `overflow` takes the pairs when they no longer fit. Without it the table only grows. */
  constructor(
    private readonly task: Task,
    private readonly overflow: ((key: unknown, combined: unknown) => void) | undefined,
    private readonly mayBypass = false,
  ) {
    this.allowance = task.allowance();
  }

  fill(pipeline: Pipeline, { create, add }: CombineFunctions, site: CallSite): Work {
    return drain(this.task, pipeline, { kind: 'combine', site, state: this, functions: [create, add] });
  }

  noteUpdates(count: number): void {
    if ((this.updates += count) < this.nextCheck) return;
    const { length } = this.combined;
    this.isBypassed ||= this.mayBypass && length > KEYS_TO_JUDGE_BY && length > this.updates * (1 - LEAST_SAVING);
    this.checkSize(this.numbers[count - 1]);
    const untilCheck = this.allowance.updatesUntilCheck(this.updates);
    this.nextCheck = this.updates + untilCheck;
    this.limit = Math.min(MOST_WAITING, untilCheck);
  }

  flush(): void {
    const { keys } = this.table;
    for (let i = 0; i < keys.length; i++) this.overflow!(keys[i], this.combined[i]);
    this.clear();
  }

  clear(): void {
    this.table.clear();
    this.combined = [];
    this.updates = 0;
    this.allowance.release();
  }

  /** `latest` is the entry just updated. Even samples would miss one hot key, but it is likely to be the latest. */
  private checkSize(latest: number): void {
    const { table, combined, allowance } = this;
    const latestBytes = combined.length > 1 ? estimateSize(combined[latest]) : 0;
    const bytes = table.overheadBytes + estimateItems(table.keys, 16) + estimateItems(combined, 16) + latestBytes;
    if (allowance.resize(bytes) && combined.length <= MOST_ENTRIES) return;
    if (this.overflow && combined.length > 1) this.flush();
    else checkGroupFits(table.keys[latest], bytes, allowance);
  }
}

/** One pair for each key. What does not fit in memory is dealt into buckets on disk, which are combined one by one. */
export function* combineByKey(
  task: Task,
  pipeline: Pipeline,
  functions: CombineFunctions,
  site: CallSite,
  depth = 0,
): Generator<PairBatch | Wait> {
  let spill: BucketFile | undefined;
  const overflow = (key: unknown, combined: unknown): void =>
    (spill ??= new BucketFile(task, SPILL_BUCKETS)).add(spillBucket(key, depth), key, combined);
  const table = new CombineTable(task, depth < DEEPEST_SPILL ? overflow : undefined);
  yield* table.fill(pipeline, functions, site);
  if (!spill) {
    yield { keys: table.table.keys, values: table.combined };
    return table.clear();
  }
  table.flush();
  spill.finishSpill();
  for (let bucket = 0; bucket < SPILL_BUCKETS; bucket++) {
    const spilled: Pipeline = { shape: 'pairs', batches: spill.read(bucket), steps: [] };
    yield* combineByKey(task, spilled, mergingOnly(functions.merge), site, depth + 1);
  }
  spill.remove();
}
