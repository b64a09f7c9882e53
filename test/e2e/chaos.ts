// Usage: RUNS SEED. Runs multi-stage jobs while a thread kills executors and damages scratch files, and checks every result.
import assert from 'node:assert';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { SparkConf, SparkContext, StorageLevel } from 'tspark';

const [runs, seed] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), 'chaos-'));
const sc = new SparkContext(
  new SparkConf().setMaster('local[2]').set('spark.local.dir', join(folder, 'scratch')).set('spark.log.level', 'ERROR'),
);

/** Runs in a thread of its own, since this one is blocked in actions. It touches only this program's executors and files. */
function saboteur() {
  const fs = require('node:fs');
  const { parentPort, workerData } = require('node:worker_threads');
  const { scratch, struck } = workerData;
  let state = workerData.seed;
  const below = bound => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * bound);
  parentPort.on('message', pids => {
    for (let strikes = 1 + below(3); strikes > 0; strikes--) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, below(90));
      const files = fs.readdirSync(scratch, { recursive: true }).filter(name => /(shuffle|rdd)\d+-/.test(name));
      const newest = files
        .sort((a, b) => b.match(/(?:shuffle|rdd)(\d+)/)[1] - a.match(/(?:shuffle|rdd)(\d+)/)[1])
        .slice(0, 20);
      const kind = below(4);
      try {
        if (kind === 0) process.kill(pids.splice(below(pids.length), 1)[0], 'SIGKILL');
        else if (kind === 1)
          fs.writeFileSync(`${scratch}/${newest[below(newest.length)]}`, 'damage'.repeat(4), { flag: 'r+' });
        else for (const name of newest.filter(() => below(3) === 0)) fs.rmSync(`${scratch}/${name}`);
        Atomics.add(struck, Math.min(kind, 1), 1);
      } catch {
        // Its target had already gone.
      }
    }
    parentPort.postMessage('done');
  });
}

const N = 30_000;
const add = (a, b) => a + b;
const numbers = () => sc.range(0, N, 1, 5);
const JOBS = [
  () =>
    numbers()
      .keyBy(x => x % 1000)
      .reduceByKey(add, 4)
      .join(
        numbers().keyBy(x => x % 2000),
        3,
      )
      .map(([k, [a, b]]) => k + a + b)
      .sortBy(x => x),
  () => numbers().sample(false, 0.5, 1).repartition(4).distinct().repartition(3).sample(true, 1.5, 2),
  () => {
    const kept = numbers()
      .keyBy(x => x % 97)
      .groupByKey(4)
      .persist(StorageLevel.DISK_ONLY);
    return kept
      .mapValues(values => values.length)
      .cache()
      .cogroup(kept, 3)
      .flatMap(([, [[n], [values]]]) => values.map(x => x * n));
  },
  // Random keys put records elsewhere each time that they are computed, but none may be lost or doubled.
  () =>
    numbers()
      .keyBy(() => Math.floor(Math.random() * 50))
      .partitionBy(4)
      .values()
      .repartition(3),
];

function outcomeOf(job, out) {
  const [count, total] = [sc.longAccumulator(), sc.longAccumulator()];
  const rdd = job();
  rdd.foreach(x => [count.add(1), total.add(x)]);
  rdd.saveAsTextFile(out);
  const saved = sc.textFile(out).map(Number);
  const outcome = [
    count.value,
    total.value,
    saved.count(),
    saved.sum(),
    existsSync(join(out, '_SUCCESS')),
    readdirSync(out).length,
  ];
  rmSync(out, { recursive: true });
  return outcome;
}

const expected = JOBS.map(job => outcomeOf(job, join(folder, 'out')));
const struck = new Int32Array(new SharedArrayBuffer(8));
const thread = new Worker(`(${saboteur})()`, {
  eval: true,
  workerData: { scratch: join(folder, 'scratch'), seed, struck },
});
try {
  for (let run = 0; run < runs; run++) {
    const done = new Promise(resolve => thread.once('message', resolve));
    thread.postMessage([...sc.toDebugString().matchAll(/pid (\d+)/g)].map(([, pid]) => Number(pid)));
    assert.deepStrictEqual(
      outcomeOf(JOBS[run % JOBS.length], join(folder, 'out')),
      expected[run % JOBS.length],
      `run ${run}`,
    );
    assert.deepStrictEqual(readdirSync(folder), ['scratch']);
    await done;
  }
  console.log(JSON.stringify({ runs, kills: struck[0], fileStrikes: struck[1] }));
} finally {
  await thread.terminate();
  sc.stop();
  rmSync(folder, { recursive: true });
}
