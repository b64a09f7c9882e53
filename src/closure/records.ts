import { damaged, messageOf, SparkError } from '../support/errors';
import { lazy } from '../support/lazy';
import { ByteReader, ByteWriter } from '../values/codec/bytes';
import { readBatch } from '../values/codec/column-reader';
import { writeBatch } from '../values/codec/column-writer';
import { type CodeWriter, Untravelable } from '../values/codec/graph-writer';
import { ClosureReader } from './revive';

// It needs a parser, which a task whose records are plain data never loads.
const codeWriterModule = lazy(() => require('./code-writer') as typeof import('./code-writer'));

const PLAIN_DATA = new Set<unknown>(
  [Date, Map, Set, RegExp, Buffer, Uint8Array, Int32Array, Float32Array, Float64Array].map(kind => kind.prototype),
).add(null);

class RecordCodeWriter implements CodeWriter {
  private writer: CodeWriter | undefined;

  constructor(private readonly knownClasses: ReadonlySet<string>) {}

  get inspectsEverything(): boolean {
    return this.writer?.inspectsEverything ?? false;
  }

  recipeFor(value: object, holder: object | undefined): ReturnType<CodeWriter['recipeFor']> {
    if (PLAIN_DATA.has(Object.getPrototypeOf(value))) return undefined;
    this.writer ??= new (codeWriterModule().ClosureWriter)({ readerKnows: (_, id) => this.knownClasses.has(id) });
    return this.writer.recipeFor(value, holder);
  }
}

/** Appends a batch of records. Classes other than `knownClasses` are written into the batch with their source. */
export function writeRecords(out: ByteWriter, records: readonly unknown[], knownClasses: ReadonlySet<string>): void {
  try {
    writeBatch(out, records, new RecordCodeWriter(knownClasses));
  } catch (error) {
    if (!(error instanceof Untravelable)) throw error;
    const subject = error.path.length > 0 ? `record${error.path.join('').slice(-200)}` : 'a record';
    const remedy =
      error.what === 'a Promise'
        ? 'To await inside a task, use mapPartitions with an async function.'
        : 'Keep only plain data in records that are collected, shuffled or stored.';
    throw new SparkError('NOT_SERIALIZABLE', `A result is not serializable: ${subject} is ${error.what}. ${remedy}`);
  }
}

export const NO_CLASSES: ReadonlySet<string> = new Set();

export function encodeRecords(records: readonly unknown[], knownClasses = NO_CLASSES): Uint8Array {
  const out = new ByteWriter();
  writeRecords(out, records, knownClasses);
  return out.toBytes();
}

export function readRecords(input: ByteReader): unknown[] {
  try {
    return readBatch(input, new ClosureReader());
  } catch (error) {
    throw error instanceof SparkError ? error : damaged(messageOf(error));
  }
}

export function decodeRecords(bytes: Uint8Array): unknown[] {
  return readRecords(new ByteReader(bytes));
}
