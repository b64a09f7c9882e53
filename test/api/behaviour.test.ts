import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HashPartitioner, Partitioner, SparkConf, SparkContext, StorageLevel, TaskContext } from 'tspark';
import { withContext } from '../support/context';
import { folderWith, ON_CLUSTER, until } from '../support/run';

const add = (a, b) => a + b;
const shuffles = rdd => rdd.toDebugString().split('+-').length - 1;

describe('with one attempt at each task', () => {
  let sc;
  withContext(context => (sc = context));

  /** An RDD of 0…99 in ten partitions, and how many of its records have been computed. */
  function counted() {
    const computed = sc.longAccumulator();
    return { computed, rdd: sc.range(0, 100, 1, 10).map(x => (computed.add(1), x)) };
  }

  test.each([
    ['take', rdd => rdd.take(3), 3],
    ['first', rdd => rdd.first(), 1],
    ['isEmpty', rdd => rdd.isEmpty(), 1],
    ['take through mapPartitions', rdd => rdd.mapPartitions(items => items).take(1), 1],
    ['toLocalIterator', rdd => rdd.toLocalIterator().next(), 10],
    ['no action', rdd => rdd.zipWithIndex().sortByKey().distinct(), 0],
  ])('%s computes only what it needs', (_, act, expected) => {
    const { computed, rdd } = counted();
    act(rdd);
    expect(computed.value).toBe(expected);
  });

  test('take ends an endless generator', () => {
    const endless = sc.range(1).flatMap(function* () {
      for (let i = 0; ; i++) yield i;
    });
    expect(endless.take(3)).toEqual([0, 1, 2]);
  });

  test('a finished shuffle is reused', () => {
    const { computed, rdd } = counted();
    const totals = rdd.keyBy(x => x % 3).reduceByKey(add);
    expect([totals.count(), totals.values().sum(), computed.value]).toEqual([3, 4950, 100]);
  });

  test('lookup reads one partition of a partitioned RDD', () => {
    const read = sc.longAccumulator();
    const placed = sc
      .range(100)
      .keyBy(x => x)
      .partitionBy(10)
      .mapValues(x => (read.add(1), x));
    expect([placed.lookup(42), read.value]).toEqual([[42], 10]);
  });

  test('data that an equal partitioner placed is not shuffled again', () => {
    class Remainder extends Partitioner {
      getPartition(key) {
        return key % this.numPartitions;
      }
      equals(other) {
        return other instanceof Remainder;
      }
    }
    const [left, right] = [0, 1].map(() =>
      sc
        .range(6)
        .keyBy(x => x)
        .partitionBy(new Remainder(3)),
    );
    expect(left.keys().glom().collect()).toEqual([
      [0, 3],
      [1, 4],
      [2, 5],
    ]);
    expect([shuffles(left.join(right).reduceByKey(a => a)), left.join(right).count()]).toEqual([2, 6]);
    expect(shuffles(left.join(right, new HashPartitioner(3)))).toBe(4);
  });

  test('a subclass of HashPartitioner is asked, and a wrong answer is refused', () => {
    class Last extends HashPartitioner {
      getPartition(key) {
        return key === 'bad' ? 9 : 1;
      }
    }
    expect(
      sc
        .parallelize([
          ['a', 1],
          ['b', 1],
        ])
        .partitionBy(new Last(2))
        .glom()
        .collect()[0],
    ).toEqual([]);
    expect(() =>
      sc
        .parallelize([['bad', 1]])
        .partitionBy(new Last(2))
        .count(),
    ).toThrow('from 0 to 1');
  });

  test('cached blocks are computed once, even for tasks that need those of both executors', () => {
    const { computed, rdd } = counted();
    rdd.cache();
    expect([rdd.cartesian(rdd).count(), rdd.coalesce(1).sum(), rdd.zip(rdd).count(), computed.value]).toEqual([
      10_000, 4950, 100, 100,
    ]);
    expect([rdd.unpersist().count(), computed.value]).toEqual([100, 200]);
  });

  test('only deserialized levels hand out the cached objects themselves', () => {
    const touch = level => {
      const rdd = sc
        .range(0, 2, 1, 2)
        .map(() => ({ touched: 0 }))
        .persist(level);
      rdd.foreach(record => record.touched++);
      return rdd.map(record => record.touched).sum();
    };
    const { MEMORY_ONLY, MEMORY_AND_DISK, MEMORY_ONLY_SER, MEMORY_AND_DISK_SER, DISK_ONLY } = StorageLevel;
    expect([MEMORY_ONLY, MEMORY_AND_DISK, MEMORY_ONLY_SER, MEMORY_AND_DISK_SER, DISK_ONLY].map(touch)).toEqual(
      // Apache Spark holds bytes at every level.
      ON_CLUSTER ? [0, 0, 0, 0, 0] : [2, 2, 0, 0, 0],
    );
    expect(() => sc.range(1).cache().persist(DISK_ONLY)).toThrow('Cannot change storage level');
  });

  test('a checkpoint cuts the lineage and keeps the partitioner', () => {
    expect(() => sc.range(1).checkpoint()).toThrow('setCheckpointDir');
    sc.setCheckpointDir(folderWith());
    const { computed, rdd } = counted();
    const placed = rdd
      .keyBy(x => x)
      .partitionBy(3)
      .checkpoint();
    expect([placed.isCheckpointed(), placed.values().sum(), placed.isCheckpointed()]).toEqual([false, 4950, true]);
    expect([placed.toDebugString().split('\n').length, placed.lookup(7), computed.value]).toEqual([2, [7], 100]);
  });

  test('a broadcast is a snapshot that each executor loads once', () => {
    const table = { loads: [] };
    const shared = sc.broadcast(table);
    table.loads.push('too late');
    const marks = sc
      .range(0, 20, 1, 20)
      .map(() => (shared.value.mark ??= Math.random()))
      .distinct()
      .count();
    expect([marks <= 2, shared.value]).toEqual([true, { loads: [] }]);
    const user = sc.range(1).map(() => shared.value);
    shared.destroy();
    expect(() => user.count()).toThrow('after it was destroyed');
  });

  test('accumulators start from their zero once, and cannot be read in tasks', () => {
    const [from10, merged] = [sc.accumulator(10), sc.accumulator(new Set(), (a, b) => new Set([...a, ...b]))];
    sc.range(0, 4, 1, 4).foreach(x => [from10.add(x), merged.add(new Set([x % 2]))]);
    expect([from10.value, merged.value]).toEqual([16, new Set([0, 1])]);
    expect(() => sc.range(1).foreach(() => from10.value)).toThrow('can only add');
  });

  test('async actions leave the event loop free, and run side by side', async () => {
    const flag = join(folderWith(), 'go');
    const waiting = sc.range(0, 1, 1, 1).foreachAsync(() => {
      while (!require('node:fs').existsSync(flag));
    });
    expect([await sc.range(5).countAsync(), sc.range(3).count()]).toEqual([5, 3]);
    writeFileSync(flag, '');
    await waiting;
  });

  test('cancelling stops an endless task, and the context goes on', async () => {
    const log = join(folderWith({ log: '' }), 'log');
    const endless = sc.range(0, 1, 1, 1).foreachAsync(() => {
      for (require('node:fs').writeFileSync(log, 'started'); ;);
    });
    await until(() => readFileSync(log, 'utf8') !== '');
    endless.cancel();
    await expect(endless).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect(sc.range(4).count()).toBe(4);
  });

  test('an error from upstream fails the job even if a function swallows it', () => {
    const broken = sc.range(0, 9, 1, 1).map(x => (x === 5 ? x.a.b : x));
    expect(() =>
      broken
        .mapPartitions(items => {
          try {
            return [...items];
          } catch {
            return [];
          }
        })
        .count(),
    ).toThrow(/in map at .*partition 0/);
  });

  test.each([
    [() => sc.parallelize([1], 0), 'number of partitions'],
    [() => sc.parallelize(5), 'iterable'],
    [() => sc.range(0, 5, 0), 'step'],
    [() => sc.range(1).map('x'), 'argument of map must be a function'],
    [() => sc.range(1).join([[1, 2]]), 'must be an RDD'],
    [() => sc.range(1).sortBy(x => x, 'desc'), 'true or false'],
    [() => sc.range(1).sample(false, 2), 'from 0 to 1'],
    [() => sc.range(1).take(-1), 'at least 0'],
    [() => sc.range(1).reduce(async a => a), 'mapPartitions'],
    [
      () =>
        sc
          .range(1)
          .filter(() => Promise.resolve(false))
          .count(),
      'returned a promise',
    ],
    [() => sc.parallelize(['1']).sum(), "Expected a number, but got '1'"],
    [
      () =>
        sc
          .parallelize([[1, 2, 3]])
          .groupByKey()
          .count(),
      'Expected a [key, value] pair',
    ],
    [
      () =>
        sc
          .range(1)
          .flatMap(x => x)
          .count(),
      'must return an array or other iterable',
    ],
    [() => sc.parallelize([{}, {}]).max(), 'no natural order'],
    [
      () =>
        sc
          .parallelize([['a', 1]])
          .sampleByKey(false, {})
          .count(),
      "no fraction for the key 'a'",
    ],
    [() => sc.range(1).pipe('no-such-program').count(), 'was not found'],
    [() => sc.range(1).foreach(() => new Promise(() => {})), 'can never settle'],
    [() => sc.textFile('x', { encodng: 'latin1' }), "Unknown option 'encodng'"],
    [() => new SparkContext(), 'getOrCreate'],
    [
      () => new SparkConf().set('spark.executor.memory', '1.5g'),
      'spark.executor.memory. It takes a whole number and a unit',
    ],
  ])('bad use is refused: %s', (misuse, message) => {
    expect(misuse).toThrow(message);
  });

  test('pipe streams more than a pipe holds, and passes the environment', () => {
    expect(sc.range(200_000).pipe('cat').map(Number).sum()).toBe(19_999_900_000);
    expect(sc.range(0, 200_000, 1, 1).pipe(['sh', '-c', 'head -n 1; echo $WORD'], { WORD: 'a b' }).collect()).toEqual([
      '0',
      'a b',
    ]);
  });

  test('countApproxDistinct is within three standard deviations', () => {
    for (const distinct of [100, 10_000, 300_000]) {
      expect(
        Math.abs(
          sc
            .range(distinct)
            .map(x => [x / 7, 'k'])
            .countApproxDistinct(0.02) /
            distinct -
            1,
        ),
      ).toBeLessThan(0.06);
    }
  });
});

describe('with three attempts', () => {
  let sc;
  withContext(context => (sc = context), { attempts: 3 });

  test('a failed attempt adds nothing and returns nothing', () => {
    const seen = sc.longAccumulator();
    const flaky = sc.range(0, 5000, 1, 2).map(x => {
      seen.add(1);
      if (x % 2500 === 2499 && TaskContext.get().attemptNumber < 2) throw new Error('not yet');
      return x;
    });
    expect([flaky.collect().length, seen.value]).toEqual([5000, 5000]);
  });

  test('the third failure fails the job', () => {
    expect(() =>
      sc.range(0, 1, 1, 1).foreach(() => {
        throw new Error(`attempt ${TaskContext.get().attemptNumber}`);
      }),
    ).toThrow(/attempt 2\n.*after 3 attempts/);
  });
});

test('a stopped context says so', () => {
  const sc = new SparkContext(new SparkConf().setMaster('local'));
  const rdd = sc.range(1);
  sc.stop();
  expect([sc.isStopped, TaskContext.get()]).toEqual([true, undefined]);
  expect(() => rdd.count()).toThrow('has been stopped');
});
