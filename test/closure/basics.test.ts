import { resultOf, shell } from '../support/run';

test('a function takes along variables, an enum and helpers that call each other, with nothing declared', () => {
  const script = `
enum Parity { Even, Odd }
const offset = 100
function isEven(n: number): boolean { return n === 0 ? true : isOdd(n - 1) }
function isOdd(n: number): boolean { return n === 0 ? false : isEven(n - 1) }
const labels = { describe: (n: number) => Parity[isEven(n) ? Parity.Even : Parity.Odd] + ':' + (n + offset) }
console.log(JSON.stringify(sc.range(0, 4, 1, 2).map(n => labels.describe(n)).collect()))
`;
  expect(resultOf(script)).toEqual(['Even:100', 'Odd:101', 'Even:102', 'Odd:103']);
});

test('a captured Map, Set, RegExp and Date arrive in the task with their contents and their methods', () => {
  const script = `
const prices = new Map([['tea', 3], ['jam', 5]])
const banned = new Set(['gin'])
const pattern = /^item-([a-z]+)$/i
const since = new Date(Date.UTC(2020, 1, 29))
const out = sc.parallelize(['ITEM-tea', 'item-gin', 'item-jam'], 2)
  .map(s => pattern.exec(s)![1])
  .filter(name => !banned.has(name))
  .map(name => [name, prices.get(name), since.getUTCDate()])
  .collect()
console.log(JSON.stringify(out))
`;
  expect(resultOf(script)).toEqual([
    ['tea', 3, 29],
    ['jam', 5, 29],
  ]);
});

test('a bound function travels with its target, its receiver and its bound arguments', () => {
  const script = `
function label(prefix: string, n: number) { return prefix + n }
const scaler = { factor: 3, scale(n: number) { return n * this.factor } }
const out = sc.parallelize([1, 2, 3], 2).map(scaler.scale.bind(scaler)).map(label.bind(null, 'n=')).collect()
console.log(JSON.stringify(out))
`;
  expect(resultOf(script)).toEqual(['n=3', 'n=6', 'n=9']);
});

test('an instance with #private fields keeps its state and methods when it is captured, shuffled and collected', () => {
  const script = `
class Money {
  #cents: number
  constructor(cents: number) { this.#cents = cents }
  plus(other: Money) { return new Money(this.#cents + other.#cents) }
  text() { return (this.#cents / 100).toFixed(2) }
}
const fee = new Money(5)
const totals = sc.parallelize<[string, number]>([['a', 100], ['b', 250], ['a', 30]], 3)
  .mapValues(cents => new Money(cents).plus(fee))
  .reduceByKey((x, y) => x.plus(y))
  .sortByKey()
  .collect()
console.log(JSON.stringify(totals.map(([key, money]) => [key, money.text()])))
`;
  expect(resultOf(script)).toEqual([
    ['a', '1.40'],
    ['b', '2.55'],
  ]);
});

test('built-in functions work when passed directly or held in a variable, and get only the documented arguments', () => {
  const script = `
const { basename } = require('node:path')
const whole = Number.isInteger
const parsed = sc.parallelize(['10', '10', '10', '10'], 2).map(parseInt).collect()
const names = sc.parallelize(['a/b.txt', 'c/d.txt'], 1).map(basename).collect()
const kept = sc.parallelize([1, 1.5, 2], 2).filter(x => whole(x)).collect()
const best = sc.parallelize([['k', 1], ['k', 9], ['k', 4]], 2).reduceByKey(Math.max).collect()
console.log(JSON.stringify({ parsed, names, kept, best }))
`;
  expect(resultOf(script)).toEqual({
    parsed: [10, 10, 10, 10],
    names: ['b.txt', 'd.txt'],
    kept: [1, 2],
    best: [['k', 9]],
  });
});

test('a Node built-in wrapped by promisify can be awaited inside an async mapPartitions function', () => {
  const script = `
import { readFile } from 'node:fs'
import { resolve } from 'node:path'
import { promisify } from 'node:util'
const read = promisify(readFile)
const texts = sc.parallelize([resolve('a.txt'), resolve('b.txt')], 2).mapPartitions(async paths => {
  const out: string[] = []
  for (const p of paths) out.push(await read(p, 'utf8'))
  return out
})
console.log(JSON.stringify(texts.collect()))
`;
  expect(resultOf(script, { files: { 'a.txt': 'alpha', 'b.txt': 'beta' } })).toEqual(['alpha', 'beta']);
});

test('things that cannot travel do no harm when they merely share a scope or a name with what the function uses', () => {
  const script = `
function build(context: SparkContext, factor: number) {
  const pending = Promise.resolve(1)
  const source = context.parallelize([{ sc: 1 }, { sc: 2 }, { sc: 3 }], 2)
  const describe = () => [context.appName, pending, source.id]
  describe()
  return source.map(row => row.sc * factor).map(sc => sc + 1)
}
console.log(JSON.stringify(build(sc, 10).collect()))
`;
  expect(resultOf(script)).toEqual([11, 21, 31]);
});

test("using one RDD inside another's function fails with Task not serializable and names the variable", () => {
  const script = `
const priceTable = sc.parallelize<[string, number]>([['tea', 3]], 1)
const priceOf = (item: string) => priceTable.lookup(item)[0]
console.log('ready')
console.log(JSON.stringify(sc.parallelize(['tea'], 1).map(item => priceOf(item)).collect()))
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(1);
  expect(stdout).toBe('ready\n');
  expect(stderr).toContain('Task not serializable');
  expect(stderr).toContain('priceTable');
});

test('an async function given to map is refused at the call, with a message that names mapPartitions', () => {
  const script = `
let message = ''
try {
  sc.range(3).map(async x => x + 1)
} catch (error) {
  message = (error as Error).message
}
console.log(JSON.stringify({ namesTheAlternative: message.includes('mapPartitions') }))
`;
  expect(resultOf(script)).toEqual({ namesTheAlternative: true });
});

test("adding to a captured variable in a task leaves the driver's copy alone and warns, while an accumulator counts properly", () => {
  const script = `
let seen = 0
const counted = sc.longAccumulator('rows')
sc.range(0, 10, 1, 2).foreach(() => { seen += 1; counted.add(1) })
console.log(JSON.stringify({ seen, counted: Number(counted.value) }))
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(0);
  expect(JSON.parse(stdout.trimEnd().split('\n').pop())).toEqual({ seen: 0, counted: 10 });
  expect(stderr).toContain('accumulator');
});

test('each transformation built in a loop keeps the value the shared variable had when it was called', () => {
  const script = `
let digit = 0
let numbers = sc.parallelize([0, 7], 2)
for (digit = 1; digit <= 3; digit++) numbers = numbers.map(x => x * 10 + digit)
console.log(JSON.stringify(numbers.collect()))
`;
  expect(resultOf(script)).toEqual([123, 7123]);
});

test('equal instances of a class declared in the shell are one key, and come back as instances of that class', () => {
  const script = `
class Cell {
  constructor(public row: number, public col: number) {}
  label() { return this.row + ':' + this.col }
}
const counts = sc.range(0, 12, 1, 4).map(i => [new Cell(i % 2, i % 3 === 0 ? 0 : 1), 1] as [Cell, number]).reduceByKey((a, b) => a + b).collect()
console.log(JSON.stringify(counts.map(([cell, n]) => [cell.label(), n, cell instanceof Cell]).sort()))
`;
  expect(resultOf(script)).toEqual([
    ['0:0', 2, true],
    ['0:1', 4, true],
    ['1:0', 2, true],
    ['1:1', 4, true],
  ]);
});
