import { SparkConf, SparkContext } from 'tspark';

/** Runs a context inside jest for the tests of one file or block, and gives it to `use`. */
export function withContext(use, settings = {}) {
  let sc;
  beforeAll(() => {
    const conf = new SparkConf().setMaster('local[2]').set('spark.log.level', 'ERROR');
    for (const [key, value] of Object.entries(settings)) conf.set(key, value);
    use((sc = new SparkContext(conf)));
  });
  afterAll(() => sc.stop());
}
