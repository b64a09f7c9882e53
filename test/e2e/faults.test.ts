import { readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive } from '../../dist/executor/process/orphan';
import { shellCases } from '../support/checks';
import { folderWith, resultOf, run, SHELL, shell, start, SUBMIT, until } from '../support/run';
import { SEED } from '../support/values';

const SCRATCH = `const fs = require('node:fs'), scratchFiles = kind => fs.readdirSync('scratch', { recursive: true }).filter(name => name.includes('/' + kind)).map(name => 'scratch/' + name)`;

describe('recovery', () => {
  const dying = (times, death) =>
    `sc.range(0, 2, 1, 2).map(x => { if (x === 1 && TaskContext.get().attemptNumber < ${times}) ${death}; return x }).collect()`;
  shellCases(
    [
      [
        'a task is run again four times after its executor dies',
        dying(4, "process.kill(process.pid, 'SIGKILL')"),
        [0, 1],
      ],
      [
        'then the job fails with the cause',
        dying(5, 'process.exit(3)'),
        /exited with code 3.*\n.*partition 1.*after 5 attempts/,
      ],
      [
        'running out of memory is named',
        dying(5, 'for (const all = []; ; ) all.push(new Array(1e5).fill(x))'),
        /ran out of memory.*--executor-memory/,
      ],
      [
        'an error thrown later by a timer fails the task',
        "sc.range(1).foreach(() => new Promise(() => setTimeout(() => { throw new Error('late') })))",
        /late/,
      ],
      [
        'the blocks of a dead executor are computed again',
        `
        const kept = sc.range(0, 1000, 1, 4).sample(false, 0.5).repartition(4).cache(), before = String(kept.collect())
        for (const [, pid] of sc.toDebugString().matchAll(/pid (\\d+)/g)) process.kill(pid, 'SIGKILL')
        String(kept.collect()) === before`,
        true,
      ],
      [
        'missing and damaged files are computed again',
        `${SCRATCH}
        const stored = sc.range(0, 1000, 1, 4).repartition(3).persist(StorageLevel.DISK_ONLY), before = String(stored.collect())
        scratchFiles('rdd').forEach(path => fs.truncateSync(path, 9))
        scratchFiles('shuffle').forEach((path, i) => (i % 2 ? fs.rmSync(path) : fs.writeFileSync(path, fs.readFileSync(path).reverse())))
        String(stored.collect()) === before`,
        true,
      ],
      [
        'a random map output that is lost mid-stage loses no record',
        `${SCRATCH}
        const moved = sc.range(0, 1000, 1, 2).keyBy(() => Math.floor(Math.random() * 8)).partitionBy(8).values()
        const earlier = new Set(scratchFiles('shuffle')), marker = require('node:path').resolve('struck')
        const strike = () => { if (!fs.existsSync(marker)) { fs.writeFileSync(marker, ''); fs.rmSync(scratchFiles('shuffle').find(path => !earlier.has(path))) } }
        const all = moved.mapPartitionsWithIndex((i, items) => { const copy = [...items]; if (i === 3) strike(); return copy }).collect()
        Array.of(all.length, new Set(all).size)`,
        [1000, 1000],
      ],
      [
        'the scratch folder is made again if it is removed',
        `${SCRATCH}
        const totals = sc.range(100).keyBy(x => x % 5).reduceByKey((a, b) => a + b), one = sc.broadcast(1)
        totals.count()
        fs.rmSync('scratch', { recursive: true })
        totals.values().map(x => x * one.value).sum()`,
        4950,
      ],
    ],
    { args: ['--conf', 'spark.local.dir=scratch', '--executor-memory', '64m'] },
  );
});

test('a full disk gives a clear error, and the shell goes on', () => {
  // The first file that an executor writes is made a link to the device that is always full.
  const script = `const fs = require('node:fs'), folder = 'scratch/' + fs.readdirSync('scratch')[0]
    for (const [, pid] of sc.toDebugString().matchAll(/pid (\\d+)/g)) fs.symlinkSync('/dev/full', folder + '/shuffle0-' + pid + '-0')
    sc.range(100).distinct().count()
    sc.range(100).distinct().count()`;
  const { stdout, stderr } = shell(script, { args: ['--keep-going', '--conf', 'spark.local.dir=scratch'] });
  expect([stdout, stderr]).toEqual(['100\n', expect.stringMatching(/disk is full.*spark.local.dir/)]);
});

test.each(['SIGKILL', 'SIGTERM'])(
  "after the driver's %s, busy executors end and the scratch folder goes",
  async signal => {
    const started = start(SHELL, [
      '--master',
      'local[2]',
      '--conf',
      'spark.local.dir=scratch',
      '-e',
      'sc.range(0, 2, 1, 2).foreach(() => { for (console.log(process.pid); ; ); })',
    ]);
    await until(() => started.stdout.split('\n').length === 3);
    const scratch = join(started.cwd, 'scratch');
    expect(statSync(join(scratch, readdirSync(scratch)[0])).mode & 0o777).toBe(0o700);
    started.child.kill(signal);
    // The pipe closes only when the executors, which share it, have gone too.
    expect([await started.exit, readdirSync(scratch)]).toEqual([signal, []]);
  },
);

test("a dead driver's scratch folder is swept at the next start, and nothing else is", () => {
  const own = resultOf("console.log(JSON.stringify(require('node:fs').readdirSync('s')[0]))", {
    args: ['--conf', 'spark.local.dir=s'],
  });
  const [living, link] = [own.replace(/-\d+-/, `-${process.pid}-`), own.replace(/\w{6}$/, 'linked')];
  expect(isAlive(Number(/-(\d+)-/.exec(own)[1]))).toBe(false);
  const cwd = folderWith({ [`s/${own}/left`]: '', [`s/${living}/used`]: '', 's/other/kept': '' });
  symlinkSync('other', join(cwd, 's', link));
  shell('sc.range(1).count()', { cwd, args: ['--conf', 'spark.local.dir=s'] });
  expect(readdirSync(join(cwd, 's')).sort()).toEqual([link, living, 'other'].sort());
});

test('what nothing can reach is freed, even in one long loop, and the rest is kept', () => {
  // The loop makes 1,400 files. How many are left depends on when the last sweep was, but the first frees about 200.
  const script = `${SCRATCH}
    const runs = sc.longAccumulator(), kept = sc.range(4).map(x => (runs.add(1), x)).distinct(), shared = sc.broadcast(7), user = (b => sc.range(1).map(() => b.value))(sc.broadcast(8))
    kept.count()
    for (let i = 0; i < 700; i++) { const b = sc.broadcast(i); sc.range(0, 2, 1, 1).map(x => x + b.value).distinct().count() }
    console.log(JSON.stringify([scratchFiles('').length < 1300, kept.count(), runs.value, shared.value, user.first()]))`;
  expect(resultOf(script, { args: ['--conf', 'spark.local.dir=scratch'] })).toEqual([true, 4, 4, 7, 8]);
});

test('a short run of chaos changes no result', () => {
  const { stdout, stderr } = run(SUBMIT, [join(__dirname, 'chaos.ts'), '16', String(SEED)]);
  expect(stderr).toBe('');
  const { runs, kills, fileStrikes } = JSON.parse(stdout);
  expect([runs, kills > 0, fileStrikes > 0]).toEqual([16, true, true]);
});
