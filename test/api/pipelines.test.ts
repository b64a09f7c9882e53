import fc from 'fast-check';
import { StorageLevel } from 'tspark';
import { withContext } from '../support/context';
import { awkwardValue, SEED, spell } from '../support/values';

let sc;
withContext(context => (sc = context));

const id = value => spell(value, true);

function groups(pairs) {
  const byKey = new Map();
  for (const [key, value] of pairs) byKey.set(id(key), [key, [...(byKey.get(id(key))?.[1] ?? []), value]]);
  return [...byKey.values()];
}

const valuesOf = (pairs, key) => pairs.filter(([other]) => id(other) === id(key)).map(([, value]) => value);
const sum = numbers => numbers.reduce((a, b) => a + b, 0);
const unique = items => groups(items.map(item => [item, null])).map(([item]) => item);
const weigh = ([a, b]) => (a ?? -7) * 3 + (b ?? -11);

function joined(left, right, keepsLeft, keepsRight) {
  const matches = left.flatMap(([key, a]) => valuesOf(right, key).map(b => [key, weigh([a, b])]));
  const lone = (pairs, others, wrap) =>
    pairs.filter(([key]) => valuesOf(others, key).length === 0).map(([key, value]) => [key, weigh(wrap(value))]);
  return [
    ...matches,
    ...(keepsLeft ? lone(left, right, a => [a, null]) : []),
    ...(keepsRight ? lone(right, left, b => [null, b]) : []),
  ];
}

/** Each takes pairs of any key and a whole number to such pairs: on an RDD, and on an array. */
const OPERATIONS = {
  map: [rdd => rdd.map(([k, v]) => [[k], v + 1]), pairs => pairs.map(([k, v]) => [[k], v + 1])],
  filter: [rdd => rdd.filter(([, v]) => v % 3 !== 0), pairs => pairs.filter(([, v]) => v % 3 !== 0)],
  flatMapValues: [
    rdd => rdd.flatMapValues(v => new Set([v, v % 2])),
    pairs => pairs.flatMap(([k, v]) => [...new Set([v, v % 2])].map(w => [k, w])),
  ],
  mapPartitions: [rdd => rdd.mapPartitions(items => [...items].reverse(), true), pairs => pairs],
  asyncPartitions: [
    rdd =>
      rdd.mapPartitions(async function* (items) {
        yield* items;
      }),
    pairs => pairs,
  ],
  glom: [rdd => rdd.glom().flatMap(part => part), pairs => pairs],
  repartition: [(rdd, _, n) => rdd.repartition(n), pairs => pairs],
  coalesce: [(rdd, _, n) => rdd.coalesce(n), pairs => pairs],
  partitionBy: [(rdd, _, n) => rdd.partitionBy(n), pairs => pairs],
  sortBy: [(rdd, _, n) => rdd.sortBy(([, v]) => v, false, n), pairs => pairs],
  cache: [rdd => rdd.mapValues(v => v).cache(), pairs => pairs],
  persist: [
    (rdd, _, n) => rdd.mapValues(v => v).persist(n % 2 ? StorageLevel.DISK_ONLY : StorageLevel.MEMORY_ONLY_SER),
    pairs => pairs,
  ],
  zipWithIndex: [rdd => rdd.zipWithIndex().keys(), pairs => pairs],
  union: [(rdd, other) => rdd.union(other), (pairs, others) => [...pairs, ...others]],
  selfUnion: [rdd => rdd.union(rdd), pairs => [...pairs, ...pairs]],
  distinct: [rdd => rdd.distinct(), unique],
  intersection: [
    (rdd, other) => rdd.intersection(other),
    (pairs, others) => unique(pairs).filter(pair => others.map(id).includes(id(pair))),
  ],
  subtract: [
    (rdd, other, n) => rdd.subtract(other, n),
    (pairs, others) => pairs.filter(pair => !others.map(id).includes(id(pair))),
  ],
  subtractByKey: [
    (rdd, other) => rdd.subtractByKey(other),
    (pairs, others) => pairs.filter(([k]) => valuesOf(others, k).length === 0),
  ],
  reduceByKey: [rdd => rdd.reduceByKey((a, b) => a + b), pairs => groups(pairs).map(([k, vs]) => [k, sum(vs)])],
  aggregateByKey: [
    (rdd, _, n) =>
      rdd
        .aggregateByKey(
          [],
          (list, v) => (list.push(v), list),
          (a, b) => a.concat(b),
          n,
        )
        .mapValues(list => list.length),
    pairs => groups(pairs).map(([k, vs]) => [k, vs.length]),
  ],
  groupByKey: [(rdd, _, n) => rdd.groupByKey(n).mapValues(sum), pairs => groups(pairs).map(([k, vs]) => [k, sum(vs)])],
  cogroup: [
    (rdd, other) => rdd.cogroup(other).mapValues(both => weigh(both.map(sum))),
    (pairs, others) =>
      groups([...pairs, ...others]).map(([k]) => [k, weigh([sum(valuesOf(pairs, k)), sum(valuesOf(others, k))])]),
  ],
  join: [(rdd, other) => rdd.join(other).mapValues(weigh), (a, b) => joined(a, b, false, false)],
  leftOuterJoin: [(rdd, other, n) => rdd.leftOuterJoin(other, n).mapValues(weigh), (a, b) => joined(a, b, true, false)],
  rightOuterJoin: [(rdd, other) => rdd.rightOuterJoin(other).mapValues(weigh), (a, b) => joined(a, b, false, true)],
  fullOuterJoin: [(rdd, other) => rdd.fullOuterJoin(other).mapValues(weigh), (a, b) => joined(a, b, true, true)],
};

const count = fc.integer({ min: 1, max: 6 });
const indexedPairs = maxLength => fc.array(fc.tuple(fc.nat(), fc.nat(4)), { maxLength, size: 'max' });
const steps = fc.array(fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), count), { maxLength: 6 });

test('random pipelines over awkward keys equal a model on arrays', () => {
  const keyPool = fc.array(awkwardValue, { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(keyPool, indexedPairs(25), indexedPairs(6), count, count, steps, (keys, left, right, m, n, chosen) => {
      const [pairs, others] = [left, right].map(list => list.map(([at, value]) => [keys[at % keys.length], value]));
      const other = sc.parallelize(others, n);
      const rdd = chosen.reduce(
        (input, [name, parts]) => OPERATIONS[name][0](input, other, parts),
        sc.parallelize(pairs, m),
      );
      const model = chosen.reduce((input, [name]) => OPERATIONS[name][1](input, others), pairs);
      const collected = rdd.collect();
      expect(collected.map(id).sort()).toEqual(model.map(id).sort());
      expect(spell(rdd.take(3))).toBe(spell(collected.slice(0, 3)));
      if (model.length > 0) expect(rdd.lookup(model[0][0]).sort()).toEqual(valuesOf(model, model[0][0]).sort());
    }),
    { seed: SEED, numRuns: 300 },
  );
});

test('sorting is stable and top agrees with it, at any number of partitions', () => {
  fc.assert(
    fc.property(
      fc.array(fc.nat(30), { maxLength: 400, size: 'max' }),
      count,
      count,
      fc.boolean(),
      (keys, m, n, ascending) => {
        const pairs = keys.map((key, i) => [key, i]);
        const sorted = pairs.toSorted(([a], [b]) => (ascending ? a - b : b - a));
        const rdd = sc.parallelize(pairs, m);
        expect(rdd.sortByKey(ascending, n).collect()).toEqual(sorted);
        expect(rdd[ascending ? 'takeOrdered' : 'top'](7, ([key]) => key)).toEqual(sorted.slice(0, 7));
      },
    ),
    { seed: SEED, numRuns: 50 },
  );
});
