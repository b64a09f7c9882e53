import { rmSync } from 'node:fs';
import type { Extent, FrameFileWriter } from '../../io/frames';
import type { ByteWriter } from '../../values/codec/bytes';
import { hashValue, mix } from '../../values/hash';
import type { PairBatch } from '../stream';
import type { Task } from '../task';
import { Buckets, readPairs } from './buckets';

export const SPILL_BUCKETS = 32;

/** Where a key goes when a table spills. Each depth of spilling deals the keys out afresh. */
export function spillBucket(key: unknown, depth: number): number {
  return (mix(hashValue(key) + Math.imul(depth + 1, 0x9e3779b1)) >>> 8) % SPILL_BUCKETS;
}

/** Buckets in one file: the output of a map task, or what a table or sorter spills. */
export class BucketFile extends Buckets {
  readonly extents: Extent[][] = [];

  constructor(
    task: Task,
    openBuckets: number,
    readonly file: FrameFileWriter = task.createFile('spill'),
  ) {
    super(task, openBuckets);
  }

  override finish(): void {
    super.finish();
    this.file.flush();
    this.file.close();
  }

  finishSpill(): void {
    this.finish();
    this.task.metrics.spilledBytes += this.file.size;
    this.task.log('INFO', `Spilled ${this.records} records (${this.file.size} bytes) to disk`);
  }

  *read(bucket: number): Generator<PairBatch> {
    for (const extent of this.extents[bucket] ?? []) yield readPairs(this.task.readInput(this.file.path, extent));
  }

  remove(): void {
    rmSync(this.file.path, { force: true });
  }

  protected storeFrame(bucket: number, write: (out: ByteWriter) => void): void {
    (this.extents[bucket] ??= []).push(this.file.append(write));
  }
}
