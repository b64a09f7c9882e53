import { notAPair } from '../executor/stream';
import { USE_SPARK } from '../io/file-systems';
import { type HadoopFormat, type Writable, writableFor, WRITABLES } from '../io/writables';
import { SparkError } from '../support/errors';
import { badArgument, checkString } from './checks';
import { taking } from './ops/job-steps';
import type { RDDBase } from './rdd-base';

/** The classes of keys and values are chosen by so many pairs. */
const SAMPLED_PAIRS = 1000;

function writableNamed(option: string, name: string | undefined): Writable | undefined {
  if (name === undefined) return undefined;
  const found = WRITABLES.find(each => name === each || name === `org.apache.hadoop.io.${each}`);
  if (found) return found;
  throw badArgument(option, name, `one of ${WRITABLES.join(', ')}`);
}

/** May run a job, to see what the pairs hold. */
export function hadoopFormatFor(rdd: RDDBase, className: string, keyName?: string, valueName?: string): HadoopFormat {
  checkString('The output format', className);
  const outputFormat = className.includes('.') ? className : `org.apache.hadoop.mapred.${className}`;
  const named = [writableNamed('keyClass', keyName), writableNamed('valueClass', valueName)];
  if (!rdd.engine.backend.isSpark)
    throw new SparkError('UNSUPPORTED', `saveAsHadoopFile needs Hadoop, which the local engine lacks. ${USE_SPARK}.`);

  const isText = outputFormat.endsWith('.TextOutputFormat');
  const needsSample = !isText && named.includes(undefined);
  const pairs = needsSample ? rdd.engine.runSteps(taking<unknown[]>(rdd, SAMPLED_PAIRS)) : [];
  for (const pair of pairs) if (!Array.isArray(pair) || pair.length !== 2) throw notAPair(pair);
  const [keyClass, valueClass] = ['key', 'value'].map(
    (side, i) =>
      named[i] ??
      writableFor(
        pairs.map(pair => pair[i]),
        side,
      ),
  );
  return { outputFormat, keyClass, valueClass, isText };
}
