import { resultOf, shell } from '../support/run';

test('blocks stored on disk go under spark.local.dir, and no file is left there once the context has stopped', () => {
  const script = `
const fs = require('node:fs')
const dir = require('node:path').resolve('local-dir')
fs.mkdirSync(dir)
const filesLeft = () => fs.readdirSync(dir, { recursive: true, withFileTypes: true }).filter((e: any) => e.isFile()).length
sc.stop()
const context = new SparkContext(new SparkConf().setMaster('local[2]').setAppName('tidy').set('spark.local.dir', dir))
const stored = context.range(0, 5000, 1, 2).map(i => [i % 10, i] as [number, number]).persist(StorageLevel.DISK_ONLY)
const groups = stored.groupByKey(2).count()
const usedDisk = filesLeft() > 0
context.stop()
console.log(JSON.stringify({ groups, usedDisk, left: filesLeft() }))
`;
  expect(resultOf(script)).toEqual({ groups: 10, usedDisk: true, left: 0 });
});

test('a byte order mark is dropped and CRLF ends a line exactly once, wherever the partitions divide the file', () => {
  const script = `
const results = new Set<string>()
for (let n = 1; n <= 12; n++) results.add(JSON.stringify(sc.textFile('windows.txt', n).collect()))
console.log(JSON.stringify([...results].map(text => JSON.parse(text))))
`;
  expect(resultOf(script, { files: { 'windows.txt': '\ufeffid\r\nab\r\n\r\ncde\r\nf\r\nend' } })).toEqual([
    ['id', 'ab', '', 'cde', 'f', 'end'],
  ]);
});

test('a path may hold spaces, wildcards, a comma-separated list, and braces whose commas do not split the list', () => {
  const script = `
const read = (path: string) => sc.textFile(path).collect().sort()
console.log(JSON.stringify([
  read('my logs/*.txt'),
  read('my logs/day-0[12].txt,extra.txt'),
  read('my logs/day-{01,03}.txt'),
]))
`;
  expect(
    resultOf(script, {
      files: {
        'my logs/day-01.txt': 'd1\n',
        'my logs/day-02.txt': 'd2\n',
        'my logs/day-03.txt': 'd3\n',
        'my logs/notes.md': 'note\n',
        'extra.txt': 'extra\n',
      },
    }),
  ).toEqual([
    ['d1', 'd2', 'd3'],
    ['d1', 'd2', 'extra'],
    ['d1', 'd3'],
  ]);
});

test('a gzip file is read whole and once, all of its members included, beside plain files in the same folder', () => {
  const script = `
const fs = require('node:fs')
const zlib = require('node:zlib')
fs.mkdirSync('in')
fs.writeFileSync('in/joined.txt.gz', Buffer.concat([zlib.gzipSync('a\\nb\\n'), zlib.gzipSync('c\\nd\\n')]))
fs.writeFileSync('in/plain.txt', 'e\\n')
console.log(JSON.stringify(sc.textFile('in', 4).collect().sort()))
`;
  expect(resultOf(script)).toEqual(['a', 'b', 'c', 'd', 'e']);
});

test('Latin-1 text is decoded when the encoding is given; otherwise bad bytes become U+FFFD, with a warning that names the file and the option', () => {
  const script = `
require('node:fs').writeFileSync('old.txt', Buffer.from('caf\\u00e9\\nna\\u00efve\\n', 'latin1'))
const decoded = sc.textFile('old.txt', 2, { encoding: 'latin1' }).collect()
const guessed = sc.textFile('old.txt').collect()
console.log(JSON.stringify({ decoded, guessed }))
`;
  const { status, stdout, stderr } = shell(script, { args: ['--no-echo'] });
  expect(status).toBe(0);
  expect(JSON.parse(stdout.trimEnd().split('\n').pop())).toEqual({
    decoded: ['café', 'naïve'],
    guessed: ['caf\ufffd', 'na\ufffdve'],
  });
  expect(stderr).toContain('old.txt');
  expect(stderr).toContain('encoding');
});

test('saving into a folder that already exists fails before the data is computed and leaves the folder as it was', () => {
  const script = `
const fs = require('node:fs')
const computed = sc.longAccumulator()
let message = ''
try {
  sc.range(0, 4, 1, 2).map(x => { computed.add(1); return x }).saveAsTextFile('out')
} catch (error) {
  message = (error as Error).message
}
console.log(JSON.stringify({ refused: /already exists/i.test(message), computed: Number(computed.value), files: fs.readdirSync('out'), text: fs.readFileSync('out/part-00000', 'utf8') }))
`;
  expect(resultOf(script, { files: { 'out/part-00000': 'earlier run\n' } })).toEqual({
    refused: true,
    computed: 0,
    files: ['part-00000'],
    text: 'earlier run\n',
  });
});
