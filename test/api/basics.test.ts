import { MASTER, resultOf, shell } from '../support/run';

test('nothing runs, and nothing fails, until an action', () => {
  const script = `
const missing = sc.textFile('nowhere.txt').filter(line => line.startsWith('error'))
const broken = sc.parallelize([1]).map(x => (x as any).startsWith('error'))
const why = (f: () => unknown) => { try { f(); return '' } catch (e) { return String(e) } }
console.log(JSON.stringify([why(() => missing.count()).includes('nowhere.txt'), why(() => broken.count()).includes('startsWith')]))
`;
  expect(resultOf(script)).toEqual([true, true]);
});

test('aggregate gives a sum and a length', () => {
  const script = `
console.log(JSON.stringify(sc.parallelize([1, 2, 3, 4], 2).aggregate([0, 0], ([s, n], x) => [s + x, n + 1], (a, b) => [a[0] + b[0], a[1] + b[1]])))
`;
  expect(resultOf(script)).toEqual([10, 4]);
});

test('word count reads a file and saves parts that read back', () => {
  const script = `
sc.textFile('in.txt')
  .flatMap(line => line.split(' '))
  .map(word => [word, 1])
  .reduceByKey((x, y) => x + y)
  .saveAsTextFile('out')
console.log(JSON.stringify([sc.textFile('out').collect().sort(), require('node:fs').existsSync('out/_SUCCESS')]))
`;
  expect(resultOf(script, { files: { 'in.txt': 'to be or\nnot to be\n' } })).toEqual([
    ['(be,2)', '(not,1)', '(or,1)', '(to,2)'],
    true,
  ]);
});

test('local[2] runs two tasks at the same time', () => {
  const script = `
// A cluster's second executor may join late.
while (sc.range(0, 8, 1, 8).map(() => process.pid).distinct().count() < 2);
const spans = sc.parallelize([0, 1], 2).map(() => { const from = Date.now(); while (Date.now() < from + 1500); return [from, Date.now()] }).collect()
console.log(JSON.stringify(Math.max(spans[0][0], spans[1][0]) < Math.min(spans[0][1], spans[1][1])))
`;
  expect(resultOf(script)).toEqual(true);
});

test('toDebugString shows the lineage, indented at the shuffle', () => {
  const script = `
const counts = sc.parallelize(['a'], 2).map(w => [w, 1]).reduceByKey((a, b) => a + b)
console.log(JSON.stringify([counts.toDebugString().split('\\n').map(line => line.replace(/\\[.*/, '')), sc.toDebugString(counts) === counts.toDebugString(), sc.toDebugString().includes('${MASTER}')]))
`;
  expect(resultOf(script)).toEqual([
    ['(2) ShuffledRDD', ' +-(2) MapPartitionsRDD', '    |  ParallelCollectionRDD'],
    true,
    true,
  ]);
});

test('groupByKey lists the salaries of each department', () => {
  const script = `
const salaries = sc.parallelize<[string, number]>([['dep1', 75000], ['dep1', 90000], ['dep2', 110000], ['dep1', 85000]], 2)
console.log(JSON.stringify(salaries.groupByKey().collect()))
`;
  expect(resultOf(script)).toEqual([
    ['dep1', [75000, 90000, 85000]],
    ['dep2', [110000]],
  ]);
});

test('reduceByKey takes a built-in function', () => {
  const script = `
const salaries = sc.parallelize<[string, number]>([['dep1', 75000], ['dep1', 90000], ['dep2', 110000], ['dep1', 85000]], 2)
console.log(JSON.stringify(salaries.reduceByKey(Math.max).collect()))
`;
  expect(resultOf(script)).toEqual([
    ['dep1', 90000],
    ['dep2', 110000],
  ]);
});

test('foldByKey starts from a zero', () => {
  const script = `
const salaries = sc.parallelize<[string, number]>([['dep1', 75000], ['dep1', 90000], ['dep2', 110000], ['dep1', 85000]], 2)
console.log(JSON.stringify(salaries.foldByKey(0, (a, b) => a + b).collect()))
`;
  expect(resultOf(script)).toEqual([
    ['dep1', 250000],
    ['dep2', 110000],
  ]);
});

test('aggregateByKey and combineByKey change the value type', () => {
  const script = `
const salaries = sc.parallelize<[string, number]>([['dep1', 75000], ['dep1', 90000], ['dep2', 110000], ['dep1', 85000]], 2)
const add = ([s, n]: number[], v: number) => [s + v, n + 1]
const merge = (a: number[], b: number[]) => [a[0] + b[0], a[1] + b[1]]
console.log(JSON.stringify([salaries.aggregateByKey([0, 0], add, merge).mapValues(([s, n]) => Math.trunc(s / n)).collect(), salaries.combineByKey(v => [v, 1], add, merge).mapValues(([s, n]) => s / n).collect()]))
`;
  expect(resultOf(script)).toEqual([
    [
      ['dep1', 83333],
      ['dep2', 110000],
    ],
    [
      ['dep1', 83333.33333333333],
      ['dep2', 110000],
    ],
  ]);
});

test('a Set can be the accumulator', () => {
  const script = `
const salaries = sc.parallelize<[string, number]>([['dep1', 75000], ['dep1', 90000], ['dep2', 110000], ['dep1', 85000]], 2)
console.log(JSON.stringify(salaries.aggregateByKey(new Set<number>(), (s, v) => s.add(v), (a, b) => new Set([...a, ...b])).mapValues(s => s.size).collect()))
`;
  expect(resultOf(script)).toEqual([
    ['dep1', 3],
    ['dep2', 1],
  ]);
});

test('sortByKey orders by a key function', () => {
  const script = `
console.log(JSON.stringify(sc.parallelize([[10, 'a'], [9, 'b'], [100, 'c']], 2).sortByKey(true, undefined, k => String(k)).keys().collect()))
`;
  expect(resultOf(script)).toEqual([10, 100, 9]);
});

test('a cached RDD is computed once at every storage level; an uncached one for each action', () => {
  const script = `
const runs = ['NONE', 'MEMORY_ONLY', 'MEMORY_ONLY_SER', 'MEMORY_AND_DISK', 'MEMORY_AND_DISK_SER', 'DISK_ONLY'].map(level => {
  const seen = sc.longAccumulator()
  const rdd = sc.range(0, 10, 1, 4).map(x => { seen.add(1); return x }).persist(StorageLevel[level])
  rdd.count(); rdd.sum()
  return seen.value
})
console.log(JSON.stringify(runs))
`;
  expect(resultOf(script)).toEqual([20, 10, 10, 10, 10, 10]);
});

test('TF-IDF over a folder uses pairs as keys, distinct and join', () => {
  const script = `
const words = sc.wholeTextFiles('plays').flatMapValues(text => text.split(' '))
const tf = words.map(([doc, term]) => [[doc, term], 1]).reduceByKey((a, b) => a + b)
const df = words.distinct().map(([, term]) => [term, 1]).reduceByKey((a, b) => a + b)
const idf = df.mapValues(n => Math.log(3 / n))
const tfidf = tf.map(([[doc, term], n]) => [term, [doc, n]]).join(idf)
  .map(([term, [[doc, n], weight]]) => [[term, doc.split('/').pop()], n * weight])
console.log(JSON.stringify([df.lookup('Romeo'), tfidf.lookup(['Romeo', 'a.txt']), tfidf.lookup(['king', 'c.txt']), tfidf.count()]))
`;
  expect(
    resultOf(script, {
      files: { 'plays/a.txt': 'Romeo the Romeo', 'plays/b.txt': 'the king', 'plays/c.txt': 'the old king' },
    }),
  ).toEqual([[1], [2 * Math.log(3)], [0.4054651081081644], 7]);
});

test('a piped command that exits with a non-zero status fails the job instead of giving an empty result', () => {
  const script = `
const letters = sc.parallelize(['ab', 'cd'], 2)
console.log(JSON.stringify(letters.pipe('tr a-z A-Z').collect()))
console.log(JSON.stringify(letters.pipe('false').collect()))
`;
  const { status, stdout } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(1);
  expect(stdout).toBe('["AB","CD"]\n');
});

test('a zero value that the functions mutate is copied for every key and partition, and the original is untouched', () => {
  const script = `
const zero: number[] = []
const lists = sc.parallelize<[string, number]>([['a', 1], ['b', 2], ['a', 3], ['b', 4], ['c', 5], ['a', 6]], 2)
  .aggregateByKey(zero, (list, v) => { list.push(v); return list }, (x, y) => { x.push(...y); return x })
  .mapValues(list => [...list].sort((p, q) => p - q))
  .sortByKey()
  .collect()
console.log(JSON.stringify({ lists, zero }))
`;
  expect(resultOf(script)).toEqual({
    lists: [
      ['a', [1, 3, 6]],
      ['b', [2, 4]],
      ['c', [5]],
    ],
    zero: [],
  });
});

test('words such as constructor and __proto__ are counted like any other key', () => {
  const script = `
const words = sc.parallelize('constructor __proto__ toString constructor plain __proto__ hasOwnProperty __proto__'.split(' '), 3)
const reduced = words.map(w => [w, 1] as [string, number]).reduceByKey((a, b) => a + b).sortByKey().collect()
const byValue = words.countByValue()
console.log(JSON.stringify({ reduced, proto: byValue.get('__proto__'), absent: byValue.get('valueOf') === undefined }))
`;
  expect(resultOf(script)).toEqual({
    reduced: [
      ['__proto__', 3],
      ['constructor', 2],
      ['hasOwnProperty', 1],
      ['plain', 1],
      ['toString', 1],
    ],
    proto: 3,
    absent: true,
  });
});

test('a Buffer, and values that JSON would lose, come back from a shuffle as they were', () => {
  const script = `
const [back] = sc.parallelize([{ bytes: Buffer.from('hi'), none: undefined, nan: NaN, zero: -0, big: 2n ** 70n, when: new Date(5), tags: new Set(['t']), half: '\\ud83d' }], 1)
  .repartition(2)
  .collect()
console.log(JSON.stringify({
  bytes: Buffer.isBuffer(back.bytes) && back.bytes.toString(),
  none: 'none' in back && back.none === undefined,
  nan: Number.isNaN(back.nan),
  zero: Object.is(back.zero, -0),
  big: back.big === 2n ** 70n,
  when: back.when instanceof Date && back.when.getTime(),
  tags: back.tags instanceof Set && back.tags.has('t'),
  half: back.half.charCodeAt(0),
}))
`;
  expect(resultOf(script)).toEqual({
    bytes: 'hi',
    none: true,
    nan: true,
    zero: true,
    big: true,
    when: 5,
    tags: true,
    half: 55357,
  });
});

test('a lineage thousands of transformations deep is computed without overflowing the stack', () => {
  const script = `
let numbers = sc.parallelize([0, 1, 2, 3], 2)
for (let i = 0; i < 5000; i++) numbers = numbers.map(x => x + 1)
console.log(JSON.stringify(numbers.collect()))
`;
  expect(resultOf(script)).toEqual([5000, 5001, 5002, 5003]);
});

test('groupByKey copes with one key that holds hundreds of thousands of values', () => {
  const script = `
const groups = sc.range(0, 400000, 1, 2)
  .map(i => [i % 1000 === 0 ? 'rare' : 'hot', i] as [string, number])
  .groupByKey(2)
  .mapValues(values => [values.length, values.reduce((a, b) => a + b, 0)])
  .sortByKey()
  .collect()
console.log(JSON.stringify(groups))
`;
  expect(resultOf(script)).toEqual([
    ['hot', [399600, 79920000000]],
    ['rare', [400, 79800000]],
  ]);
});
