import { decodeRecords } from '../../closure/records';
import type { PartitionerSpec, Shuffle } from '../../plan/nodes';
import { checkedPartition, hashPartition, rangePartition } from '../../plan/partitioning';
import { partitionKey } from '../../plan/partitions';
import { drain, type Pipeline, withSteps } from '../loop/pipeline';
import type { MapOutput } from '../protocol';
import type { PairBatch, Work } from '../stream';
import type { Task } from '../task';
import { BucketFile, readPairs } from './bucket-file';
import { combineFunctions, CombineTable } from './combine';

/** One function for each kind of partitioner, so that a compiled loop inlines just the one that it uses. */
function dealer(task: Task, spec: PartitionerSpec, buckets: BucketFile): (key: unknown, value: unknown) => void {
  const { numPartitions } = spec;
  switch (spec.kind) {
    case 'hash':
      return function dealByHash(key, value) {
        buckets.add(hashPartition(key, numPartitions), key, value);
      };
    case 'range': {
      const bounds = decodeRecords(spec.bounds);
      const sortKey = spec.key && task.revive(spec.key);
      return function dealByRange(key, value) {
        buckets.add(rangePartition(sortKey ? sortKey(key) : key, bounds, spec.ascending), key, value);
      };
    }
    case 'custom': {
      const partitioner = task.revive<{ getPartition(key: unknown): number }>(spec.partitioner);
      return function dealByPartitioner(key, value) {
        buckets.add(checkedPartition(partitioner.getPartition(key), key, numPartitions), key, value);
      };
    }
  }
}

export function* writeShuffle(task: Task, pipeline: Pipeline, { id, partitioner, combiner }: Shuffle): Work<MapOutput> {
  const { site } = task.stage;
  const buckets = new BucketFile(task, partitioner.numPartitions, task.createFile(`shuffle${id}`, true));
  const deal = dealer(task, partitioner, buckets);
  const batches = pipeline.batches[Symbol.iterator]();
  task.onEnd(() => batches.return?.());
  // Leaving a loop over this does not close it, so a second loop can go on from there.
  let rest: Pipeline = { ...pipeline, batches: { [Symbol.iterator]: () => ({ next: () => batches.next() }) } };
  if (combiner) {
    // The reducers merge whatever comes twice. So a full table is simply written out, and where a single value needs
    // no function of the user's to stand for a combined one, combining can even be given up.
    const functions = combineFunctions(task, combiner);
    const table = new CombineTable(task, deal, combiner.kind !== 'fold' && combiner.kind !== 'create');
    yield* table.fill(rest, functions, site);
    table.flush();
    if (combiner.kind === 'count') rest = withSteps(task, rest, [{ kind: 'mapValues', fn: functions.create, site }]);
  }
  yield* drain(task, rest, { kind: 'eachPair', site, functions: [deal] });
  buckets.finish();
  const { path, size, checksum } = buckets.file;
  task.metrics.shuffleWriteBytes = size;
  task.metrics.shuffleWriteRecords = buckets.records;
  const index = buckets.extents.flatMap((extents, reducer) => extents.flatMap(extent => [reducer, ...extent]));
  return { path, checksum, index: Float64Array.from(index) };
}

export function* readShuffle(task: Task, shuffleId: number, reducer: number): Generator<PairBatch> {
  for (const { path, extents } of task.spec.shuffles.get(partitionKey(shuffleId, reducer))!) {
    for (const extent of extents) {
      const batch = readPairs(task.readInput(path, extent));
      task.metrics.shuffleReadBytes += extent[1];
      task.metrics.shuffleReadRecords += batch.keys.length;
      yield batch;
    }
  }
}
