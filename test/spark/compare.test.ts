import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RDD, SparkConf, SparkContext } from 'tspark';
import { folderWith, run } from '../support/run';
import { CASES, dataFor, FILES, SCALA_DATA } from './cases';
import { installSpark } from './install';
import { compileScala, QUIET } from './scala';

const folder = folderWith(FILES);
let answers;
let sc;

function answersOfSpark() {
  const spark = installSpark();
  const cwd = folderWith();
  writeFileSync(
    join(cwd, 'Cases.scala'),
    `import org.apache.spark._
     import org.apache.spark.storage.StorageLevel
     object Cases {
       def main(args: Array[String]): Unit = {
         val sc = new SparkContext(new SparkConf().setAppName("cases"))
         val folder = args(0)
         sc.setCheckpointDir("checkpoints")
         ${SCALA_DATA}
         ${CASES.map(([scala]) => `Harness.check(${scala})`).join('\n')}
         sc.stop()
       }
     }`,
  );
  const jar = compileScala(spark, [join(__dirname, 'Harness.scala'), join(cwd, 'Cases.scala')], join(cwd, 'cases.jar'));
  const args = ['--master', 'local[2]', ...QUIET, '--class', 'Cases', jar, folder];
  const { stdout, stderr, status } = run(join(spark.home, 'bin/spark-submit'), args, {
    cwd,
    env: { ...spark.env, LC_ALL: 'C.UTF-8' },
  });
  if (status !== 0) throw new Error(stderr);
  return [...stdout.matchAll(/^CASE (.*)$/gm)].map(([, json]) => JSON.parse(json));
}

function ourAnswer(compute) {
  try {
    const value = compute(dataFor(sc, folder));
    if (value instanceof Map) return [...value].sort(([a], [b]) => (a < b ? -1 : 1));
    if (!(value instanceof RDD)) return value;
    const layout = value.glom().collect();
    return {
      layout,
      partitions: value.getNumPartitions(),
      partitioner: value.partitioner?.constructor.name ?? null,
      lineage: value.toDebugString(),
    };
  } catch (error) {
    if (error.name !== 'SparkError') throw error;
    return 'throws';
  }
}

/** Leaves out what depends on the program rather than the engine: places, sizes, and where the ids start. */
function comparableLineage(text, withIds) {
  const first = Math.min(...[...text.matchAll(/RDD2?\[(\d+)\]/g)].map(([, id]) => Number(id)));
  return text
    .replace(/(RDD2?)\[(\d+)\]/g, (_, name, id) => `${name}[${withIds ? id - first : ''}]`)
    .replace(/ at \S+:\d+/g, '')
    .replace(/(CheckpointRDD\[\]) at \w+/g, '$1')
    .replace(/(Memory|Disk)Size: [\d.]+ \w+/g, '$1Size');
}

function comparable(answer, freedom) {
  const round = (_, value) =>
    typeof value !== 'number' ? value : Number.isFinite(value) ? Number(value.toPrecision(12)) : String(value);
  const plain = JSON.parse(JSON.stringify(answer, round));
  if (!plain?.lineage) return plain;
  const sorted = records => records.map(record => JSON.stringify(record)).sort();
  const layouts = {
    'any order': plain.layout.map(sorted),
    'any layout': sorted(plain.layout.flat()),
    'shape only': plain.layout.length,
  };
  return {
    ...plain,
    layout: layouts[freedom?.split(',')[0]] ?? plain.layout,
    lineage: comparableLineage(plain.lineage, !freedom?.includes('any ids')),
  };
}

beforeAll(() => {
  answers = answersOfSpark();
  sc = new SparkContext(new SparkConf().setMaster('local[2]').set('spark.log.level', 'ERROR'));
  sc.setCheckpointDir(folderWith());
}, 900_000);
afterAll(() => sc?.stop());

test('Spark answered every case', () => {
  expect(answers).toHaveLength(CASES.length);
});

test.each(CASES.map(([scala, compute, freedom], i) => [scala, compute, freedom, i]))('%s', (_, compute, freedom, i) => {
  expect(comparable(ourAnswer(compute), freedom)).toEqual(comparable(answers[i], freedom));
});
