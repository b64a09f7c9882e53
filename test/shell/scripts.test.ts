import { resultOf, shell } from '../support/run';

test('the version is on the context and on the class', () => {
  const script = `
console.log(JSON.stringify([/^\\d+\\.\\d+\\.\\d+/.test(sc.version), sc.version === SparkContext.version, spark.sparkContext === sc]))
`;
  expect(resultOf(script)).toEqual([true, true, true]);
});

test('on a pipe, expression values print bare and declarations print nothing', () => {
  const script = `
listRDD = sc.parallelize([1, 2, 3, 4], 2)
const n = 2
listRDD.count() * n
sc.master`;
  const { status, stdout } = shell(script);
  expect(status).toBe(0);
  expect(stdout).toBe('8\nlocal[2]\n');
});

test('setLogLevel takes any letter case, turns job logs on, and refuses an unknown level', () => {
  const script = `
for (const level of ['TRACE', 'debug', 'Warn', 'ERROR', 'FATAL', 'OFF', 'ALL', 'INFO']) sc.setLogLevel(level)
sc.range(3).count()
let refused = false
try { sc.setLogLevel('LOUD') } catch { refused = true }
console.log(JSON.stringify(refused))
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(0);
  expect(JSON.parse(stdout.trimEnd().split('\n').pop())).toEqual(true);
  expect(stderr).toContain('INFO');
  expect(stderr).toContain('job');
});

test('a chain whose lines start with a dot is one statement, even across a comment and a blank line', () => {
  const script = `
const counts = sc
  .parallelize(['a b', 'b c', 'c b'], 2)
  // one record for each word

  .flatMap(line => line.split(' '))
.map(word => [word, 1] as [string, number])
  .reduceByKey((a, b) => a + b)
  .sortByKey()
  .collect()
console.log(JSON.stringify(counts))
`;
  expect(resultOf(script)).toEqual([
    ['a', 1],
    ['b', 3],
    ['c', 2],
  ]);
});

test('a top-level await settles before the next line runs, its names stay in scope, and the last line needs no newline', () => {
  const script = `
const order: string[] = []
const { size, tag } = await new Promise<{ size: number; tag: string }>(done =>
  setTimeout(() => { order.push('timer'); done({ size: 4, tag: 'x' }) }, 100))
order.push('next line')
const total = await sc.range(size).countAsync()
const tagged = sc.range(2).map(i => tag + i).collect()
console.log(JSON.stringify({ order, total, tagged }))`;
  expect(resultOf(script)).toEqual({ order: ['timer', 'next line'], total: 4, tagged: ['x0', 'x1'] });
});

test('names imported from a local module or a built-in stay defined on later lines and work inside tasks', () => {
  const script = `
import shout, { keep } from './lib/text'
import * as path from 'node:path'
const names = sc.parallelize(['x/the', 'y/cat', 'z/a', 'w/dog'], 2).map(p => path.basename(p))
console.log(JSON.stringify(names.filter(keep).map(w => shout(w)).collect()))
`;
  expect(
    resultOf(script, {
      files: {
        'lib/text.ts':
          "const STOP = new Set(['the', 'a'])\nexport const keep = (word: string): boolean => !STOP.has(word)\nexport default function shout(word: string): string { return word.toUpperCase() + '!' }\n",
      },
    }),
  ).toEqual(['CAT!', 'DOG!']);
});

test('a name whose initialiser threw can be declared again, and --keep-going still exits 1 at the end', () => {
  const script = `
const limit = JSON.parse('{oops')
const limit = 3
console.log(JSON.stringify(sc.range(10).filter(x => x < limit).collect()))
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo', '--keep-going'] });
  expect(status).toBe(1);
  expect(JSON.parse(stdout.trimEnd().split('\n').pop())).toEqual([0, 1, 2]);
  expect(stderr).toContain('JSON');
});

test("a task that throws stops the script with exit code 1, and stderr carries its message and the script's line (87)", () => {
  const script = `interface Row {
  id: number
}
console.log('before')${'\n'.repeat(83)}sc.range(0, 10, 1, 2).map(x => { if (x === 7) throw new Error('bad record ' + x); return x }).count()
console.log('after')
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(1);
  expect(stdout).toBe('before\n');
  expect(stderr).toContain('bad record 7');
  expect(stderr).toContain('87');
});

test('everything printed reaches a piped stdout, even when it is far larger than a pipe buffer and an error follows at once', () => {
  const script = `
const lines = sc.range(0, 20000, 1, 2).map(i => 'line ' + i + ' ' + '.'.repeat(40)).collect()
console.log(lines.join('\\n'))
console.log(JSON.stringify({ printed: lines.length }))
throw new Error('stop' + ' here')
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(1);
  expect(JSON.parse(stdout.trimEnd().split('\n').pop())).toEqual({ printed: 20000 });
  expect(stderr).toContain('stop here');
});

test('what a task prints is on stdout, complete and in order, before the statement after the action runs', () => {
  const script = `
console.log('start')
sc.parallelize(['one', 'two', 'three'], 1).foreach(word => console.log(word))
console.log('end')
`;
  const { status, stdout } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(0);
  expect(stdout).toBe('start\none\ntwo\nthree\nend\n');
});

test('an interrupt during a synchronous action stops the busy task and ends a piped script with exit code 130', () => {
  const script = `
const shellPid = process.pid
console.log('started')
sc.parallelize([1], 1).foreach(() => {
  process.kill(shellPid, 'SIGINT')
  const end = Date.now() + 6000
  while (Date.now() < end) {}
  console.log('task ran to its end')
})
console.log('script went on')
`;
  const { status, stdout } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(130);
  expect(stdout).toBe('started\n');
});
