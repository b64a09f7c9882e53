import { rmSync } from 'node:fs';
import { readRecords } from '../../closure/records';
import type { Extent, FrameFileWriter } from '../../io/frames';
import type { ByteReader } from '../../values/codec/bytes';
import { hashValue, mix } from '../../values/hash';
import { estimateSize } from '../../values/size';
import type { PairBatch } from '../stream';
import type { Task } from '../task';

const FRAME_RECORDS = 2048;
const FRAME_BYTES = 512 * 1024;
const MOST_BUFFERED_BYTES = 16 * 2 ** 20;
const RECORDS_PER_SAMPLE = 128;

export const SPILL_BUCKETS = 32;

/** Where a key goes when a table spills. Each depth of spilling deals the keys out afresh. */
export function spillBucket(key: unknown, depth: number): number {
  return (mix(hashValue(key) + Math.imul(depth + 1, 0x9e3779b1)) >>> 8) % SPILL_BUCKETS;
}

export function readPairs(frame: ByteReader): PairBatch {
  return { keys: readRecords(frame), values: readRecords(frame) };
}

/** Pairs dealt into numbered buckets, in one file: the output of a map task, or what a table or sorter spills. */
export class BucketFile {
  readonly extents: Extent[][] = [];
  records = 0;
  private readonly buffers: (PairBatch | undefined)[];
  /** How large frames are depends only on the records, so a task that is run again writes the same bytes. */
  private frameRecords = 1;
  private recordBytes = 0;
  private countdown = 1;

  constructor(
    private readonly task: Task,
    private readonly openBuckets: number,
    readonly file: FrameFileWriter = task.createFile('spill'),
  ) {
    this.buffers = new Array<undefined>(openBuckets).fill(undefined);
  }

  add(bucket: number, key: unknown, value: unknown): void {
    if (--this.countdown === 0) this.sample(key, value);
    const buffer = (this.buffers[bucket] ??= { keys: [], values: [] });
    buffer.keys.push(key);
    if (buffer.values.push(value) >= this.frameRecords) this.flushBucket(bucket);
  }

  flushBucket(bucket: number): void {
    const buffer = this.buffers[bucket];
    if (!buffer) return;
    this.buffers[bucket] = undefined;
    this.records += buffer.keys.length;
    const extent = this.file.append(out => {
      this.task.write(out, buffer.keys);
      this.task.write(out, buffer.values);
    });
    (this.extents[bucket] ??= []).push(extent);
  }

  /** Ends the writing. */
  finish(): void {
    for (let bucket = 0; bucket < this.buffers.length; bucket++) this.flushBucket(bucket);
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

  private sample(key: unknown, value: unknown): void {
    const bytes = 16 + estimateSize(key) + estimateSize(value);
    this.recordBytes = this.recordBytes === 0 ? bytes : this.recordBytes * 0.8 + bytes * 0.2;
    const buffered = Math.min(MOST_BUFFERED_BYTES, this.task.services.memory.capacity / 8);
    this.frameRecords = Math.min(
      FRAME_RECORDS,
      Math.ceil(Math.min(FRAME_BYTES, buffered / this.openBuckets) / this.recordBytes),
    );
    this.countdown = Math.min(RECORDS_PER_SAMPLE, Math.ceil(FRAME_BYTES / this.recordBytes));
  }
}
