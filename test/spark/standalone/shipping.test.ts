import { chmodSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { shellCases } from '../../support/checks';
import { folderWith, MASTER, ROOT, run, SUBMIT } from '../../support/run';

// The workers share this machine's disk, so each module tells whether it is a shipped copy.
const IS_COPY = "__filename.includes('tspark-code')";

const cwd = folderWith({
  'node_modules/outer/package.json': '{ "dependencies": { "inner": "2", "linked": "1", "absent": "1" } }',
  'node_modules/outer/index.js': `exports.tell = () => [${IS_COPY}, require('inner'), require('linked'), require('fs').readFileSync(__dirname + '/data.txt', 'utf8')]`,
  'node_modules/outer/data.txt': 'data',
  'node_modules/outer/node_modules/inner/index.js': "module.exports = 'nested'",
  'node_modules/inner/index.js': "module.exports = 'hoisted'",
  'node_modules/.store/linked/node_modules/linked/index.js': `module.exports = ${IS_COPY}`,
  'node_modules/@scope/shape/index.js': `exports.Shape = class { isCopy() { return ${IS_COPY} } }`,
  'node_modules/modern/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
  'node_modules/modern/main.js': "await null; export default import.meta.url.includes('tspark-code')",
  'node_modules/late/index.js': `module.exports = ${IS_COPY}`,
  'node_modules/forlib/index.js': `module.exports = ${IS_COPY}`,
  'node_modules/computed/index.js': '',
  'local/helper.ts': `import { TaskContext } from 'tspark'\nimport table from './table.json'\nexport const tell = (): unknown[] => [${IS_COPY}, table.n, TaskContext.get().partitionId]`,
  'local/table.json': '{ "n": 7 }',
  'lib/by-name.js': `module.exports = [${IS_COPY}, require('forlib')]`,
  'tools/shout.sh': '#!/bin/sh\ntr a-z A-Z',
  'tools/empty': '',
  'given.txt': 'given',
});
symlinkSync('.store/linked/node_modules/linked', join(cwd, 'node_modules/linked'));
chmodSync(join(cwd, 'tools/shout.sh'), 0o755);

const inTask = code => `sc.range(0, 1, 1, 1).map(() => ${code}).first()`;

describe('what reaches the workers', () => {
  shellCases(
    [
      [
        'a package, with its data files and its nested and linked dependencies',
        `const outer = require('outer')\n${inTask('outer.tell()')}`,
        [true, 'nested', true, 'data'],
      ],
      [
        "instances of a package's class use the copy there, and the original here",
        `const { Shape } = require('@scope/shape')
        const shapes = sc.range(2).map(() => new Shape()).repartition(2);
        [shapes.map(shape => shape.isCopy()).collect(), shapes.collect().map(shape => shape instanceof Shape)]`,
        [
          [true, true],
          [true, true],
        ],
      ],
      ['a package that only a task requires', inTask("require('late')"), true],
      [
        'an ES module that a task imports',
        "sc.range(0, 1, 1, 1).mapPartitions(async () => [(await import('modern')).default]).first()",
        true,
      ],
      ['TypeScript that a task requires, with its imports', inTask("require('./local/helper').tell()"), [true, 7, 0]],
      ['--modules, even by a computed name', inTask("require(['lib', 'by-name'].join('/'))"), [true, true]],
      ['anything else by a computed name is asked for', inTask("require('compu' + 'ted')"), /'computed'.*--modules/],
      [
        '--files, as a copy',
        inTask(
          "[require('fs').readFileSync(SparkFiles.get('given.txt'), 'utf8'), SparkFiles.get('given.txt').includes('blockmgr')]",
        ),
        ['given', true],
      ],
      [
        'an added folder, whose scripts can still be run',
        `sc.addFile('tools')
        ${inTask("require('child_process').execFileSync(SparkFiles.get('tools/shout.sh'), { input: require('fs').readdirSync(SparkFiles.get('tools')).join() }).toString()")}`,
        'EMPTY,SHOUT.SH',
      ],
      [
        'a broadcast and a closure of many megabytes',
        `const big = 'x'.repeat(2e7), shared = sc.broadcast(big)
        sc.range(0, 4, 1, 4).map(() => big.length + shared.value.length).sum()`,
        16e7,
      ],
      [
        "variables that the program sets and spark.executorEnv, but not the driver's others",
        `process.env.SET_HERE = 'set'\n${inTask("['SET_HERE', 'BY_SPARK', 'DRIVER_ONLY'].map(name => process.env[name] ?? null)")}`,
        ['set', 'by spark', null],
      ],
    ],
    {
      cwd,
      env: { DRIVER_ONLY: 'private' },
      args: ['--modules', 'lib', '--files', 'given.txt', '--conf', 'spark.executorEnv.BY_SPARK=by spark'],
    },
  );
});

test('submit runs a program with its imports, and logs as Spark does', () => {
  const files = {
    'app.ts': `import { SparkContext } from 'tspark'\nimport { Adder } from './adder'
      const sc = new SparkContext()\nconsole.log(sc.range(3).map(new Adder().add).sum(), sc.applicationId)`,
    'adder.ts': 'export class Adder { #n = 10; add = (x: number) => x + this.#n }',
  };
  expect(run(SUBMIT, ['--master', MASTER, 'app.ts'], { files })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^33 app-\d+-\d+\n$/),
    stderr: expect.stringMatching(/INFO DAGScheduler: Job 0 finished: sum at app.ts:4/),
  });
});

test('the library works under plain node, and ends without stop()', () => {
  const folder = folderWith({
    'app.js': `const { SparkConf, SparkContext } = require('tspark')
      const sc = new SparkContext(new SparkConf().setMaster(process.argv[2]))
      sc.range(5).map(x => x * x).collectAsync().then(console.log)`,
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tspark'));
  expect(run(process.execPath, ['app.js', MASTER], { cwd: folder })).toMatchObject({
    status: 0,
    stdout: '[ 0, 1, 4, 9, 16 ]\n',
  });
});
