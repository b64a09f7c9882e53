import type { Capture } from '../closure/capture';
import type { Cargo } from '../closure/travel';
import type { PartitionerSpec } from '../plan/nodes';
import { settingValue } from '../settings/settings';
import { badArgument, checkPartitionCount } from './checks';
import { captureValues, capturing } from './captures';
import type { Lineage } from './lineage';
import { HashPartitioner, type PartitionerLike, type Partitions, RangePartitioner } from './partitioner';

/** A partitioner, with the snapshot of it that tasks get. */
export interface Partitioning {
  readonly partitioner: PartitionerLike<never>;
  readonly numPartitions: number;
  readonly cargo: readonly Cargo[];
  spec(): PartitionerSpec;
}

export function hashPartitioning(
  numPartitions: number,
  partitioner = new HashPartitioner(numPartitions),
): Partitioning {
  return { partitioner, numPartitions, cargo: [], spec: () => ({ kind: 'hash', numPartitions }) };
}

export function rangePartitioning(partitioner: RangePartitioner<never>, key?: Capture): Partitioning {
  const { numPartitions, ascending } = partitioner;
  const bounds = captureValues(partitioner.bounds, 'a key');
  const spec = (): PartitionerSpec => ({
    kind: 'range',
    numPartitions,
    ascending,
    bounds: bounds.bytes,
    key: key?.seal(),
  });
  return { partitioner, numPartitions, cargo: key ? [bounds, key] : [bounds], spec };
}

/** What the user's `n` asks for. */
export function requestedPartitioning(n: Partitions<never>): Partitioning {
  if (typeof n === 'number') return hashPartitioning(n);
  if (typeof n?.getPartition !== 'function') {
    throw badArgument('The partitions', n, 'a number, or an object with numPartitions and getPartition(key)');
  }
  const numPartitions = checkPartitionCount(n.numPartitions);
  if (n.constructor === HashPartitioner) return hashPartitioning(numPartitions, n as HashPartitioner);
  if (n.constructor === RangePartitioner && !(n as RangePartitioner).sortKey)
    return rangePartitioning(n as RangePartitioner);
  const capture = new (capturing().Capture)(n, 'the partitioner');
  return {
    partitioner: n,
    numPartitions,
    cargo: [capture],
    spec: () => ({ kind: 'custom', numPartitions, partitioner: capture.seal() }),
  };
}

export function isSamePartitioning(a: Partitioning | undefined, b: Partitioning | undefined): boolean {
  if (!a || !b || a.numPartitions !== b.numPartitions) return false;
  return a.partitioner === b.partitioner || Boolean(a.partitioner.equals?.(b.partitioner));
}

/** Spark's rule: reuse the largest partitioner among the inputs unless it is far too small, and otherwise hash. */
export function defaultPartitioning(inputs: readonly Lineage[]): Partitioning {
  const layouts = inputs.map(input => input.layout);
  const most = Math.max(...layouts.map(layout => layout.numPartitions));
  const wanted = settingValue(inputs[0].engine.settings, 'spark.default.parallelism') ?? most;
  const [largest] = layouts
    .flatMap(layout => layout.partitioning ?? [])
    .sort((a, b) => b.numPartitions - a.numPartitions);
  const isReusable = largest && (largest.numPartitions >= wanted || largest.numPartitions * 10 > most);
  return isReusable ? largest : inheritedHashPartitioning(wanted);
}

/** A count taken from an input may be zero, which a user may not ask for. */
export function inheritedHashPartitioning(numPartitions: number): Partitioning {
  return hashPartitioning(numPartitions, Object.assign(new HashPartitioner(1), { numPartitions }));
}

/** Checks and captures `n` now. If it is absent, the default is worked out when it is needed. */
export function partitioningFor(n: Partitions<never> | undefined, inputs: readonly Lineage[]): () => Partitioning {
  const requested = n === undefined ? undefined : requestedPartitioning(n);
  return () => requested ?? defaultPartitioning(inputs);
}
