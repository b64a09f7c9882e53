import { join } from 'node:path';
import { SHELL, start, until } from '../support/run';
import { installSpark } from './install';

const PYTHON = `from pyspark import SparkContext
import sys
sc = SparkContext()
totals = sc.range(0, 100, 1, 4).keyBy(lambda x: x % 10).reduceByKey(lambda a, b: a + b, 2).cache()
totals.count()
totals.count()
print(sc.uiWebUrl, sc.applicationId, flush=True)
sys.stdin.read()`;
const TYPESCRIPT = `const totals = sc.range(0, 100, 1, 4).keyBy(x => x % 10).reduceByKey((a, b) => a + b, 2).cache();
void [totals.count(), totals.count()];
console.log(sc.uiWebUrl, sc.applicationId);\n`;
const FLAGS = ['--master', 'local[2]', '--conf', 'spark.ui.enabled=true', '--conf', 'spark.ui.port=0'];
const OURS_ONLY = ['runtime.nodeVersion'];

let engines;
const get = (engine, path) => {
  const [url, id] = /(http:\S+) (\S+)\n/.exec(engine.stdout).slice(1);
  return fetch(`${url}/api/v1/${path.replace('APP', `applications/${id}`)}`).then(reply => reply.json());
};

beforeAll(async () => {
  const { home, env } = installSpark();
  const spark = start(join(home, 'bin/spark-submit'), [...FLAGS, '--conf', 'spark.driver.host=127.0.0.1', 'app.py'], {
    files: { 'app.py': PYTHON },
    env,
  });
  const ours = start(SHELL, FLAGS);
  ours.child.stdin.write(TYPESCRIPT);
  engines = [ours, spark];
  await until(
    () => engines.every(({ stdout }) => /http:\S+ \S+\n/.test(stdout)),
    () => spark.stderr + ours.stderr,
  );
  // Spark's UI hears of things a little later.
  await until(async () => (await get(spark, 'APP/jobs?status=succeeded')).length === 2);
}, 900_000);

afterAll(() => Promise.all(engines.map(({ child, exit }) => (child.stdin.end(), exit))));

/** `path: type` for every leaf. */
function shapeOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap(item => shapeOf(item, `${path}[]`));
  if (typeof value !== 'object') return [`${path}: ${/^\d{4}-[\d-]+T[\d:.]+GMT$/.test(value) ? 'time' : typeof value}`];
  return Object.entries(value ?? {}).flatMap(([name, field]) => shapeOf(field, `${path && `${path}.`}${name}`));
}

test.each(
  'version applications APP APP/jobs APP/jobs/1 APP/stages APP/stages/0 APP/stages/1/0 APP/stages/1/0/taskList APP/stages/0/0/taskSummary APP/executors APP/allexecutors APP/storage/rdd APP/environment'.split(
    ' ',
  ),
)('every field of %s has the name and type that it has in Spark', async path => {
  const [ours, sparks] = (await Promise.all(engines.map(engine => get(engine, path)))).map(reply => shapeOf(reply));
  expect(ours.length).toBeGreaterThan(0);
  expect(ours.filter(field => !sparks.includes(field) && !OURS_ONLY.includes(field.split(':')[0]))).toEqual([]);
});

test('jobs and stages are counted alike', async () => {
  const counts = async engine => [
    (await get(engine, 'APP/jobs')).map(job => [
      job.jobId,
      job.status,
      job.numTasks,
      job.numCompletedTasks,
      job.numSkippedTasks,
      job.numCompletedStages,
      job.numSkippedStages,
    ]),
    (await get(engine, 'APP/stages')).map(stage => [
      stage.stageId,
      stage.status,
      stage.numTasks,
      stage.numCompleteTasks,
    ]),
  ];
  expect(await counts(engines[0])).toEqual(await counts(engines[1]));
});
