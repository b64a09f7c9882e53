import { createServer, request } from 'node:http';
import { SparkConf, SparkContext } from 'tspark';
import { withContext } from '../support/context';
import { resultOf, SHELL, start, until } from '../support/run';

describe('a context with the UI on', () => {
  let sc;
  withContext(context => (sc = context), {
    'spark.ui.enabled': true,
    'spark.ui.port': 0,
    'spark.ui.retainedJobs': 5,
    'spark.my.token': 'sesame',
  });
  const api = async path => (await fetch(`${sc.uiWebUrl}/api/v1/applications/${sc.applicationId}/${path}`)).json();
  const statusOf = (path, options) =>
    new Promise(done => request(`${sc.uiWebUrl}${path}`, options, reply => done(reply.resume().statusCode)).end());

  test('jobs, stages, tasks, storage and executors add up', async () => {
    const totals = sc
      .range(0, 100, 1, 4)
      .keyBy(x => x % 10)
      .reduceByKey((a, b) => a + b, 2)
      .setName('totals')
      .cache();
    totals.count();
    totals.count();
    expect(await api('jobs')).toMatchObject([
      {
        jobId: 1,
        status: 'SUCCEEDED',
        stageIds: [2, 3],
        numSkippedStages: 1,
        numSkippedTasks: 4,
        numCompletedTasks: 2,
      },
      { jobId: 0, name: expect.stringMatching(/^count at rest-api.test.ts:\d+$/), numCompletedStages: 2, numTasks: 6 },
    ]);
    expect(await api('stages?status=complete')).toMatchObject([
      { stageId: 3 },
      { stageId: 1, shuffleReadRecords: 40 },
      { inputRecords: 100, shuffleWriteRecords: 40 },
    ]);
    expect((await api('stages/0/0/taskList')).map(task => task.taskMetrics.inputMetrics.recordsRead)).toEqual([
      25, 25, 25, 25,
    ]);
    expect(await api('storage/rdd')).toMatchObject([{ id: totals.id, name: 'totals', numCachedPartitions: 2 }]);
    expect((await api('executors')).reduce((sum, executor) => sum + executor.completedTasks, 0)).toBe(8);
  });

  test('secrets are redacted, and the history is bounded', async () => {
    expect((await api('environment')).sparkProperties).toContainEqual(['spark.my.token', '*********(redacted)']);
    for (let i = 0; i < 9; i++) sc.range(1).count();
    expect([(await api('jobs')).length, (await api('stages')).length, await statusOf('/jobs/0')]).toEqual([5, 5, 404]);
  });

  test('it is read-only, on loopback, and refuses a foreign Host', async () => {
    expect(sc.uiWebUrl).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    const replies = [
      statusOf('/', {}),
      statusOf('/', { method: 'POST' }),
      statusOf('/', { headers: { host: 'localhost.example.invalid' } }),
      statusOf('/api/v1/applications/x', {}),
    ];
    expect(await Promise.all(replies)).toEqual([200, 405, 403, 404]);
  });
});

test('it takes the next port if one is taken', async () => {
  const blocker = createServer();
  await new Promise(done => blocker.listen(0, '127.0.0.1', done));
  const { port } = blocker.address();
  const sc = new SparkContext(
    new SparkConf().setMaster('local').set('spark.ui.enabled', true).set('spark.ui.port', port),
  );
  const chosen = Number(new URL(sc.uiWebUrl).port);
  sc.stop();
  blocker.close();
  expect(chosen > port && chosen <= port + 16).toBe(true);
});

test('it is off on a pipe, and answers while an action blocks', async () => {
  expect(resultOf('console.log(sc.uiWebUrl === undefined)')).toBe(true);
  const code =
    "sc.uiWebUrl + '/api/v1/applications/' + sc.applicationId\nsc.range(0, 1, 1, 1).foreach(() => { for (console.log('busy'); ; ); })";
  const started = start(SHELL, ['-c', 'spark.ui.enabled=true', '-c', 'spark.ui.port=0', '-e', code]);
  await until(() => started.stdout.includes('busy'));
  expect(await (await fetch(`${started.stdout.split('\n')[0]}/jobs`)).json()).toMatchObject([
    { status: 'RUNNING', numActiveTasks: 1 },
  ]);
  started.child.kill('SIGINT');
  await started.exit;
});
