// The definitions of the RDDs that have no parent.
import type { Cargo } from '../closure/travel';
import { encodingNamed } from '../io/decoding';
import type { CsvOptions, FileFormat, FileSplit, TextFileOptions } from '../io/formats';
import { listInputFiles, RECURSIVE_SETTING } from '../io/input-paths';
import type { Encoded, Operation, SourceData } from '../plan/nodes';
import { sliceStart } from '../plan/partitions';
import { settingValue } from '../settings/settings';
import { lazy } from '../support/lazy';
import { estimateItems } from '../values/size';
import { capturing } from './captures';
import { badArgument, checkString, checkWhole } from './checks';
import type { Engine } from './engine';
import { type Definition, type Layout, Lineage } from './lineage';

const splitting = lazy(() => require('../io/splits') as typeof import('../io/splits'));

const BATCH_RECORDS = 4096;
const BATCH_BYTES = 2 ** 20;

export function sourceLayout(operation: Operation, numPartitions: number, sourceData?: readonly SourceData[]): Layout {
  return { numPartitions, edges: [], sourceData, operation: () => operation };
}

export function fixedSource(className: string, layout: Layout, cargo?: Cargo): Definition {
  return { className, inputs: [], cargo: [cargo], layout: () => layout };
}

export function emptySource(): Definition {
  return fixedSource('EmptyRDD', sourceLayout({ kind: 'collection' }, 0, []));
}

/** Encodes the items now, so that later changes to them do not show. */
export function collectionSource(items: Iterable<unknown>, numPartitions: number): Definition {
  if (typeof items?.[Symbol.iterator] !== 'function')
    throw badArgument('The argument of parallelize', items, 'an array or other iterable');
  const records = Array.from(items);
  const capture = new (capturing().RecordCapture)('a record');
  const batchSize = Math.ceil(Math.min(BATCH_RECORDS, (BATCH_BYTES * records.length) / estimateItems(records)));
  const slices = Array.from({ length: numPartitions }, (_, slice) => {
    const batches: Encoded[] = [];
    const end = sliceStart(slice + 1, records.length, numPartitions);
    for (let at = sliceStart(slice, records.length, numPartitions); at < end; at += batchSize) {
      batches.push(capture.encode(records.slice(at, Math.min(end, at + batchSize))));
    }
    return batches;
  });
  return fixedSource('ParallelCollectionRDD', sourceLayout({ kind: 'collection' }, numPartitions, slices), capture);
}

export function rangeSource(start: number, end: number, step: number, numPartitions: number): Definition {
  if (checkWhole('The step of a range', step) === 0)
    throw badArgument('The step of a range', step, 'a whole number other than 0');
  const count = Math.max(
    0,
    Math.ceil((checkWhole('The end of a range', end) - checkWhole('The start of a range', start)) / step),
  );
  return fixedSource('ParallelCollectionRDD', sourceLayout({ kind: 'range', start, step, count }, numPartitions));
}

function checkFormat({ encoding, lineSep, mode, sep, skipRows, header }: TextFileOptions & CsvOptions): void {
  if (encoding !== undefined) encodingNamed(encoding);
  if (lineSep !== undefined) checkString('lineSep', lineSep);
  if (skipRows !== undefined) checkWhole('skipRows', skipRows, 0);
  if (mode !== undefined && mode !== 'failFast' && mode !== 'dropMalformed')
    throw badArgument('mode', mode, "'failFast' or 'dropMalformed'");
  if (sep !== undefined && (typeof sep !== 'string' || !/^[^"\r\n]$/.test(sep)))
    throw badArgument('sep', sep, 'one character, other than a quote');
  const namesColumns = Array.isArray(header) && header.length > 0 && new Set(header).size === header.length;
  if (header !== undefined && typeof header !== 'boolean' && !namesColumns)
    throw badArgument('header', header, 'true, false or distinct column names');
}

/** A task for each file, so that the files do not pass through the driver. */
function findCsvCuts(engine: Engine, files: readonly FileSplit[], csv: CsvOptions): number[][] {
  const layout = sourceLayout(
    { kind: 'files', format: { kind: 'csvCuts', csv } },
    files.length,
    files.map(file => [file]),
  );
  // It takes no id, so that the user's RDDs are numbered as in Spark.
  const lineage = new Lineage(engine, fixedSource('HadoopRDD', layout), -1);
  return engine.run<number[]>({ lineage, action: { kind: 'collect' } }).map(([cuts]) => cuts);
}

/** The files are listed only when the partitions are needed. */
export function fileSource(
  engine: Engine,
  className: string,
  path: string | readonly string[],
  format: FileFormat,
  minPartitions: number,
): Definition {
  const paths = typeof path === 'string' ? [path] : path;
  if (!Array.isArray(paths) || !paths.every(each => typeof each === 'string'))
    throw badArgument('The path', path, 'a string or an array of strings');
  checkFormat(format as CsvOptions);
  const [copiedPaths, copiedFormat, home] = [[...paths], structuredClone(format), engine.backend.home];
  const layout = (): Layout => {
    const files = listInputFiles(copiedPaths, home, settingValue(engine.settings, RECURSIVE_SETTING));
    // Tasks read the same bytes again, and give the warnings.
    const context = {
      maxRecordBytes: settingValue(engine.settings, 'spark.tspark.maxRecordSize'),
      warn: (): void => {},
      findCsvCuts: (large: readonly FileSplit[]) => findCsvCuts(engine, large, copiedFormat as CsvOptions),
    };
    const splits = splitting().planSplits(files, copiedFormat, minPartitions, context);
    return sourceLayout({ kind: 'files', format: copiedFormat }, splits.length, splits);
  };
  return { className, inputs: [], layout };
}
