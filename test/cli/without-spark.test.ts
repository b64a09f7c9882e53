import { chmodSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { lastWords, SparkLog } from '../../dist/backends/spark/spark-log';
import { folderWith, run, shell, SUBMIT } from '../support/run';

/** A PATH with Node and these scripts, and no Java or Spark. */
function onlyNode(scripts = {}) {
  const folder = folderWith(scripts);
  symlinkSync(process.execPath, join(folder, 'node'));
  for (const name of Object.keys(scripts)) chmodSync(join(folder, name), 0o755);
  return { PATH: folder, SPARK_HOME: '', JAVA_HOME: '', NODE_PATH: '', XDG_CACHE_HOME: folderWith() };
}

test('a local master starts neither Java nor Spark', () => {
  const telltale = '#!/bin/sh\n: > started';
  const { stdout, cwd } = shell('sc.range(4).sum()', { env: onlyNode({ java: telltale, 'spark-submit': telltale }) });
  expect([stdout, existsSync(join(cwd, 'started'))]).toEqual(['6\n', false]);
});

test.each([
  ['--master', 'spark://127.0.0.1:7077'],
  ['--master', 'spark://a:7077,b:7077'],
  ['--master', 'yarn'],
  ['--master', 'k8s://https://127.0.0.1:6443'],
  ['--master', 'mesos://127.0.0.1:5050'],
  ['--master', 'local-cluster[2,1,1024]'],
  ['--conf', 'spark.tspark.engine=spark'],
])('%s %s says how to get Spark, and leaves nothing behind', (flag, value) => {
  const scratch = folderWith();
  const { status, stderr } = shell('1', { args: [flag, value, '-c', `spark.local.dir=${scratch}`], env: onlyNode() });
  expect([status, require('node:fs').readdirSync(scratch)]).toEqual([2, []]);
  expect(stderr).toMatch(/^tspark-shell: .* needs Apache Spark.*pip install pyspark.*SPARK_HOME.*\n$/);
  expect(stderr).toContain(value);
});

test('a SPARK_HOME without Spark, and a Spark without Java, are named', () => {
  const args = ['--master', 'yarn'];
  expect(shell('1', { args, env: { ...onlyNode(), SPARK_HOME: '/nowhere' } }).stderr).toContain(
    'SPARK_HOME (/nowhere) has no bin/spark-submit',
  );
  const env = onlyNode({ 'spark-submit': '#!/bin/sh\necho "JAVA_HOME is not set" >&2; exit 1' });
  expect(shell('1', { args, env }).stderr).toMatch(/JAVA_HOME is not set\n.*Java/);
});

test.each([
  [['--master', 'spark://127.0.0.1:7077', '--deploy-mode', 'cluster'], 'not supported on a standalone cluster'],
  [['--master', 'local-cluster[2,1,1024]', '--deploy-mode', 'cluster'], 'not compatible with a local master'],
  [['--master', 'yarn', '--conf', 'spark.tspark.engine=local'], 'local engine cannot use the master yarn'],
  [['--master', 'spark://nowhere'], 'spark://host:port'],
])('submit refuses %j', (args, message) => {
  expect(run(SUBMIT, [...args, 'app.js'], { files: { 'app.js': '' }, env: onlyNode() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test('the local engine names what a path or format needs', () => {
  const statements = [
    "sc.textFile('hdfs://127.0.0.1:1/a').count()",
    "sc.range(1).saveAsTextFile('s3a://bucket/a')",
    "sc.setCheckpointDir('hdfs:///checkpoints')",
    "sc.parallelize([[1, 2]]).saveAsHadoopFile('out', 'TextOutputFormat')",
    "sc.textFile('s3://bucket/a').count()",
  ];
  const { stderr } = shell(statements.join('\n'), { args: ['--keep-going'], env: onlyNode() });
  expect(stderr.match(/spark\.tspark\.engine=spark/g)).toHaveLength(4);
  expect(stderr).toContain('npm install @aws-sdk/client-s3');
});

test("Spark's log lines keep their level and source, and stack frames are for debugging", () => {
  const log = new SparkLog();
  const lines = [
    'Using the default profile',
    '24/01/02 03:04:05 WARN TaskSetManager: Lost task 1.0: it broke',
    'java.io.IOException: gone',
    '\tat Foo.bar(Foo.java:1)',
    '2024-01-02T03:04:05Z [main] ERROR a.b.C - in a layout of its own',
  ];
  expect(lines.map(line => log.entryFor(line)).map(({ level, source }) => `${level} ${source}`)).toEqual([
    'INFO Spark',
    'WARN TaskSetManager',
    'WARN TaskSetManager',
    'DEBUG TaskSetManager',
    'ERROR Spark',
  ]);
  expect(lastWords([...lines, 'Exception in thread "main" org.apache.spark.SparkException: No.'])).toBe('No.');
});
