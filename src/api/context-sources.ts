import type { CsvOptions, FileFormat, JsonOptions, TextFileOptions, TextOptions } from '../io/formats';
import { settingValue } from '../settings/settings';
import { badArgument, checkOptions, checkPartitionCount, checkWhole } from './checks';
import type { SparkContext } from './context';
import { union } from './derive';
import type { Engine } from './engine';
import type { Definition } from './lineage';
import { RDD } from './rdd';
import { lineageOf } from './rdd-base';
import { collectionSource, emptySource, fileSource, rangeSource } from './sources';

/** A file, a folder, a glob, a comma-separated list of those, or an array. */
export type InputPath = string | readonly string[];

/** The methods of `SparkContext` that make RDDs. */
export abstract class ContextSources {
  /** @internal */
  abstract readonly engine: Engine;

  /** The number of partitions for `parallelize` and `range`: `spark.default.parallelism`, or else one for each core of the executors. */
  get defaultParallelism(): number {
    const { settings, backend } = this.engine;
    return settingValue(settings, 'spark.default.parallelism') ?? backend.parallelism;
  }

  /** The least number of partitions for files: `defaultParallelism`, but at most 2. */
  get defaultMinPartitions(): number {
    return Math.min(this.defaultParallelism, 2);
  }

  /**
   * An RDD of a snapshot of the items, cut into `n` partitions.
   * @example
   * sc.parallelize([1, 2, 3], 2).glom().collect()
   * // => [[1], [2, 3]]
   */
  parallelize<K, V>(items: Iterable<[K, V]>, n?: number): RDD<[K, V]>;
  parallelize<T>(items: Iterable<T>, n?: number): RDD<T>;
  parallelize<T>(items: Iterable<T>, n = this.defaultParallelism): RDD<T> {
    return this.create(collectionSource(items, checkPartitionCount(n)));
  }

  /**
   * The whole numbers from `start` (or 0) up to but not including `end`. They take no memory.
   * @example
   * sc.range(2, 10, 3).collect()
   * // => [2, 5, 8]
   */
  range(end: number): RDD<number>;
  range(start: number, end: number, step?: number, n?: number): RDD<number>;
  range(first: number, end?: number, step = 1, n = this.defaultParallelism): RDD<number> {
    const source = rangeSource(end === undefined ? 0 : first, end ?? first, step, checkPartitionCount(n));
    return this.create(source).withStep({ kind: 'identity' });
  }

  /**
   * An RDD with no records and no partitions.
   * @example
   * sc.emptyRDD().count()
   * // => 0
   */
  emptyRDD<T = never>(): RDD<T> {
    return this.create(emptySource());
  }

  /**
   * The records of all the RDDs, with duplicates kept.
   * @example
   * sc.union([sc.range(2), sc.range(1)]).collect()
   * // => [0, 1, 0]
   */
  union<T>(rdds: readonly RDD<T>[]): RDD<T> {
    if (!Array.isArray(rdds)) throw badArgument('The argument of sc.union', rdds, 'an array of RDDs');
    return this.create(union(rdds.map(rdd => lineageOf(rdd, this as unknown as SparkContext))));
  }

  /**
   * The lines of text files. Large files are cut into partitions, and gzip is unpacked.
   * @example
   * require('node:fs').writeFileSync('poem.txt', 'one\ntwo\n')
   * sc.textFile('poem.txt').collect()
   * // => ['one', 'two']
   */
  textFile(path: InputPath, minPartitions?: number, options?: TextFileOptions): RDD<string>;
  textFile(path: InputPath, options: TextFileOptions): RDD<string>;
  textFile(path: InputPath, ...rest: unknown[]): RDD<string> {
    const [minPartitions, options] = this.readerArguments<TextFileOptions>(rest, ['encoding', 'lineSep']);
    return this.read('HadoopRDD', path, { ...options, kind: 'text' }, minPartitions);
  }

  /**
   * `[path, text]` for each file, with the path as `file:/…`. Small files share a partition.
   * @example
   * require('node:fs').writeFileSync('note.txt', 'one\ntwo')
   * sc.wholeTextFiles('note.txt').values().collect()
   * // => ['one\ntwo']
   */
  wholeTextFiles(path: InputPath, minPartitions?: number, options?: TextOptions): RDD<[string, string]>;
  wholeTextFiles(path: InputPath, options: TextOptions): RDD<[string, string]>;
  wholeTextFiles(path: InputPath, ...rest: unknown[]): RDD<[string, string]> {
    const [minPartitions, options] = this.readerArguments<TextOptions>(rest, ['encoding']);
    return this.read('WholeTextFileRDD', path, { ...options, kind: 'wholeText' }, minPartitions);
  }

  /**
   * `[path, bytes]` for each file, with the path as `file:/…`.
   * @example
   * require('node:fs').writeFileSync('pixel.bin', Buffer.from([1, 2]))
   * sc.binaryFiles('pixel.bin').values().collect()
   * // => [Buffer.from([1, 2])]
   */
  binaryFiles(path: InputPath, minPartitions?: number): RDD<[string, Buffer]>;
  binaryFiles(path: InputPath, ...rest: unknown[]): RDD<[string, Buffer]> {
    const [minPartitions] = this.readerArguments<TextOptions>(rest, ['encoding']);
    const source = fileSource(
      this.engine,
      'BinaryFileRDD',
      path,
      { kind: 'binary' },
      Math.max(minPartitions, this.defaultParallelism),
    );
    return this.create<[string, Buffer]>(source).setName(String(path));
  }

  /**
   * The records that `saveAsObjectFile` wrote. Such files can hold code, so read only those that you trust.
   * @example
   * sc.parallelize([new Date(0)]).saveAsObjectFile('dates')
   * sc.objectFile<Date>('dates').collect()
   * // => [new Date(0)]
   */
  objectFile<T = unknown>(path: InputPath): RDD<T>;
  objectFile<T>(path: InputPath, ...rest: unknown[]): RDD<T> {
    return this.read('HadoopRDD', path, { kind: 'object' }, this.readerArguments<TextOptions>(rest, ['encoding'])[0]);
  }

  /**
   * The records of JSON Lines files, or the elements of a file that is one JSON array.
   * @example
   * require('node:fs').writeFileSync('events.jsonl', '{"id": 1}\n{"id": 2}\n')
   * sc.jsonFile<{ id: number }>('events.jsonl').map(event => event.id).collect()
   * // => [1, 2]
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- like JSON.parse, so that exploring data needs no casts
  jsonFile<T = any>(path: InputPath, options?: JsonOptions): RDD<T>;
  jsonFile<T>(path: InputPath, ...rest: unknown[]): RDD<T> {
    const [minPartitions, options] = this.readerArguments<JsonOptions>(
      rest,
      ['encoding', 'mode'],
      this.defaultParallelism,
    );
    return this.read('HadoopRDD', path, { ...options, kind: 'json' }, minPartitions);
  }

  /**
   * The rows of CSV files, as objects of strings keyed by the header. The separator is found by itself.
   * @example
   * require('node:fs').writeFileSync('prices.csv', 'item;price\ntea;3\n')
   * sc.csvFile('prices.csv').collect()
   * // => [{ item: 'tea', price: '3' }]
   */
  csvFile<T = Record<string, string>>(path: InputPath, options?: CsvOptions): RDD<T>;
  csvFile<T>(path: InputPath, ...rest: unknown[]): RDD<T> {
    const names = ['header', 'sep', 'encoding', 'skipRows', 'mode'] as const;
    const [minPartitions, options] = this.readerArguments<CsvOptions>(rest, names, this.defaultParallelism);
    return this.read('HadoopRDD', path, { ...options, kind: 'csv' }, minPartitions);
  }

  private create<T>(definition: Definition): RDD<T> {
    return new RDD<T>(this as unknown as SparkContext, definition);
  }

  /** As in Spark, a reader is two RDDs, named by the path. */
  private read<T>(className: string, path: InputPath, format: FileFormat, minPartitions: number): RDD<T> {
    const source = this.create(fileSource(this.engine, className, path, format, minPartitions));
    if (format.kind !== 'wholeText') source.setName(String(path));
    return source.withStep<T>({ kind: 'identity' }).setName(String(path));
  }

  /** Every reader takes a least number of partitions, options, or both. */
  private readerArguments<O extends object>(
    args: readonly unknown[],
    names: readonly (keyof O & string)[],
    least = this.defaultMinPartitions,
  ): [number, O] {
    const [minPartitions = least, options = {}] = typeof args[0] === 'object' ? [undefined, args[0]] : args;
    return [Math.max(1, checkWhole('minPartitions', minPartitions as number, 0)), checkOptions(options as O, names)];
  }
}
