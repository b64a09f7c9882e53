import type { Cargo } from '../../closure/travel';
import { notAPair } from '../../executor/stream';
import type { Combiner } from '../../plan/nodes';
import { createValueMap } from '../../values/value-map';
import { keyed, MAP_PARTITIONS } from '../derive';
import type { Definition } from '../lineage';
import { type Partitioning, partitioningFor } from '../partitioning';
import type { RDD } from '../rdd';
import type { RDDBase } from '../rdd-base';

const CLASS_NAMES = { className: 'ShuffledRDD', whenInPlace: MAP_PARTITIONS };

/** One value for each key, combined before the shuffle and again after it. */
export function combining(
  pairs: RDDBase,
  choose: () => Partitioning,
  combiner: () => Combiner,
  cargo?: readonly Cargo[],
): Definition {
  return keyed([pairs.lineage], choose, () => ({ kind: 'combine', combiner: combiner() }), {
    ...CLASS_NAMES,
    combiner,
    cargo,
  });
}

export function grouping(pairs: RDDBase, choose: () => Partitioning): Definition {
  return keyed([pairs.lineage], choose, () => ({ kind: 'groupByKey' }), CLASS_NAMES);
}

export function toValueMap<K, V>(pairs: readonly [K, V][]): Map<K, V> {
  const map = createValueMap<K, V>();
  for (const pair of pairs) {
    if (!Array.isArray(pair) || pair.length !== 2) throw notAPair(pair);
    map.set(pair[0], pair[1]);
  }
  return map;
}

export function countKeys<K, V>(pairs: RDD<[K, V]>): Map<K, number> {
  const counts = pairs.derive<[K, number]>(
    combining(pairs, partitioningFor(undefined, [pairs.lineage]), () => ({ kind: 'count' })),
  );
  return toValueMap(counts.collect());
}
