import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resultOf, SHELL, start, until } from '../support/run';
import { FOR_TESTS, startStandalone } from './servers/standalone';

// In each job the last stage has begun when a worker goes, with half of the map outputs and of the cache.
const SCRIPT = `
const fs = require('node:fs')
const held = name => (index, items) => {
  const all = [...items]
  fs.writeFileSync(name + '-' + index, String(process.ppid))
  if (index >= 2) while (!fs.existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)
  return all
}
while (sc.range(0, 8, 1, 8).map(() => process.pid).distinct().count() < 2);
const seen = sc.longAccumulator()
const cached = sc.range(0, 40_000, 1, 8).map(x => [x % 1000, x]).cache()
const dealt = cached.groupByKey(6).flatMap(([, values]) => values).repartition(6).zipWithUniqueId()
const exact = dealt.mapPartitionsWithIndex(held('task')).map(pair => (seen.add(1), pair))
const random = sc.range(0, 40_000, 1, 8).keyBy(() => Math.random()).partitionBy(6).values().mapPartitionsWithIndex(held('task'))
const digest = require('node:crypto').createHash('sha1')
const result = process.env.JOB === 'exact' ? [exact.collect(), seen.value] : random.collect().sort((a, b) => a - b)
console.log(JSON.stringify(digest.update(JSON.stringify(result)).digest('hex')))
`;

test.each([
  ['exact', 'shuffles, a cache, an accumulator and the order of records'],
  ['random', 'keys that come out differently when they are computed again'],
])(
  'a worker killed mid-job changes no result (%s: %s)',
  async (JOB, _) => {
    const expected = resultOf(SCRIPT, { files: { go: '' }, env: { JOB } });
    // As on separate machines, the dead worker's files cannot be read from its disk.
    const apart = { 'spark.shuffle.readHostLocalDisk': false, 'spark.shuffle.io.maxRetries': 0 };
    const cluster = await startStandalone({ settings: { ...FOR_TESTS, ...apart }, cores: 1 });
    try {
      const job = start(SHELL, ['--master', cluster.master, '--no-echo', '-e', SCRIPT], {
        env: { ...cluster.env, JOB },
      });
      const started = () => readdirSync(job.cwd).filter(name => readFileSync(join(job.cwd, name), 'utf8') !== '');
      await until(
        () => started().length === 4,
        () => job.stderr,
      );
      await cluster.workers[0].kill();
      writeFileSync(join(job.cwd, 'go'), '');
      expect([await job.exit, job.stdout]).toEqual([0, `"${expected}"\n`]);
      expect(job.stderr).toMatch(/Lost executor[^]*FetchFailed/);
    } finally {
      await cluster.stop();
    }
  },
  180_000,
);
