import { keyed, stepped } from '../derive';
import type { Definition, Lineage } from '../lineage';
import type { Partitions } from '../partitioner';
import { inheritedHashPartitioning, type Partitioning, partitioningFor, requestedPartitioning } from '../partitioning';
import type { RDD } from '../rdd';
import { lineageOf, type RDDBase } from '../rdd-base';
import { combining, grouping } from './by-key';
import { placeholder } from './steps';

function asKeys<T>(rdd: RDDBase, of: Lineage = rdd.lineage): RDD<[T, null]> {
  return rdd.derive(stepped(of, { kind: 'asKey' }));
}

/** `n`, or else as many partitions as the RDD has. */
function sameCountUnless(n: Partitions<never> | undefined, rdd: RDDBase): () => Partitioning {
  const requested = n === undefined ? undefined : requestedPartitioning(n);
  return () => requested ?? inheritedHashPartitioning(rdd.getNumPartitions());
}

/** Equal records of a partitioned RDD are in one partition already, so `distinct` needs no shuffle and Spark shows one RDD. */
function inPlaceIfPossible(
  definition: Definition,
  source: RDDBase,
  n: Partitions<never> | undefined,
  isLast: boolean,
): Definition {
  return {
    ...definition,
    mayBePartitioned: definition.mayBePartitioned || source.lineage.definition.mayBePartitioned,
    layout() {
      const { partitioning, numPartitions } = source.lineage.layout;
      if (!partitioning || (n ?? numPartitions) !== numPartitions) return definition.layout();
      const edges = definition.inputs.map(parent => ({ parent }));
      return {
        ...definition.layout(),
        numPartitions,
        edges,
        partitioning: isLast ? partitioning : undefined,
        hidden: !isLast,
      };
    },
  };
}

/** Transformations of whole records that move data between partitions. */
export class WideOps<T> {
  /**
   * One of each record, compared by value.
   * @example
   * sc.parallelize([[1, 2], [1, 2], [3, 4]]).distinct().count()
   * // => 2
   */
  distinct(this: RDD<T>, n?: Partitions<T>): RDD<T> {
    const keys = this.derive<[T, null]>(inPlaceIfPossible(stepped(this.lineage, { kind: 'asKey' }), this, n, false));
    const unique = this.derive(
      inPlaceIfPossible(
        combining(keys, sameCountUnless(n, this), () => ({ kind: 'first' })),
        this,
        n,
        false,
      ),
    );
    return this.derive(inPlaceIfPossible(stepped(unique.lineage, { kind: 'keys' }), this, n, true));
  }

  /**
   * One of each record that both RDDs have.
   * @example
   * sc.parallelize([1, 2, 2]).intersection(sc.parallelize([2, 3])).collect()
   * // => [2]
   */
  intersection(this: RDD<T>, other: RDD<T>, n?: Partitions<T>): RDD<T> {
    const inputs = [asKeys(this).lineage, asKeys(this, lineageOf(other, this.context)).lineage];
    const groups = this.derive(
      keyed(inputs, partitioningFor(n, inputs), () => ({ kind: 'cogroup' }), { className: 'CoGroupedRDD' }),
    );
    return placeholder(groups).withStep({ kind: 'inBothGroups' }).withStep({ kind: 'keys' });
  }

  /**
   * The records that the other RDD does not have, with duplicates kept.
   * @example
   * sc.parallelize([1, 1, 2]).subtract(sc.parallelize([2, 3])).collect()
   * // => [1, 1]
   */
  subtract(this: RDD<T>, other: RDD<T>, n?: Partitions<T>): RDD<T> {
    const inputs = [asKeys(this).lineage, asKeys(this, lineageOf(other, this.context)).lineage];
    const rest = keyed(inputs, sameCountUnless(n, this), () => ({ kind: 'join', type: 'subtract' }), {
      className: 'SubtractedRDD',
    });
    return this.derive(rest).withStep({ kind: 'keys' });
  }

  /**
   * Gathers the records for which `f` gives the same key. To sum or count them, `reduceByKey` moves far less data.
   * @example
   * sc.range(5).groupBy(x => x % 2, 1).collect()
   * // => [[0, [0, 2, 4]], [1, [1, 3]]]
   */
  groupBy<K>(this: RDD<T>, f: (record: T) => K, n?: Partitions<K>): RDD<[K, T[]]> {
    return this.derive(grouping(this.keyBy(f), partitioningFor(n, [this.lineage])));
  }

  /**
   * Sorts by what `f` gives. Equal records keep their order. An array sorts by one thing and then another.
   * @example
   * sc.parallelize(['ccc', 'a', 'bb']).sortBy(word => word.length, false).collect()
   * // => ['ccc', 'bb', 'a']
   */
  sortBy(this: RDD<T>, f: (record: T) => unknown, ascending = true, n?: number): RDD<T> {
    return this.keyBy(f).sortByKey(ascending, n).values();
  }

  /**
   * Deals the records evenly into `n` partitions, through a shuffle. To get fewer, `coalesce` is cheaper.
   * @example
   * sc.range(0, 6, 1, 1).repartition(3).glom().map(part => part.length).collect()
   * // => [2, 2, 2]
   */
  repartition(this: RDD<T>, n: number): RDD<T> {
    return this.coalesce(n, true);
  }
}
