import { lazy } from '../support/lazy';
import { contentChunks, fetchTop, recordTooLarge, storedChunks } from './file-bytes';
import type { CsvCutting, FileFormat, FileSplit, ReadContext, TextOptions } from './formats';
import { readLines } from './lines';
import { addressOf } from './paths';
import { TextSource } from './text-source';

const json = lazy(() => require('./json') as typeof import('./json'));
const csv = lazy(() => require('./csv/reader') as typeof import('./csv/reader'));
const objects = lazy(() => require('./object-file') as typeof import('./object-file'));

function wholeText(split: FileSplit, options: TextOptions, context: ReadContext): string {
  const source = new TextSource(split, options, context);
  let text = '';
  for (const chunk of source.chunks()) {
    if (source.position > context.maxRecordBytes) throw recordTooLarge(split.path, 0, context.maxRecordBytes);
    text += chunk;
  }
  return text;
}

function wholeBytes(path: string, { maxRecordBytes }: ReadContext): Buffer {
  const pieces: Buffer[] = [];
  let size = 0;
  for (const chunk of /\.gz$/i.test(path) && !/\.tar\.gz$/i.test(path) ? contentChunks(path) : storedChunks(path)) {
    if ((size += chunk.length) > maxRecordBytes) throw recordTooLarge(path, 0, maxRecordBytes);
    pieces.push(Buffer.from(chunk));
  }
  return Buffer.concat(pieces);
}

/** The records of a split, in batches. */
export function readSplit(
  split: FileSplit,
  format: FileFormat | CsvCutting,
  context: ReadContext,
): Iterable<unknown[]> {
  fetchTop(split.path);
  switch (format.kind) {
    case 'text':
      return readLines(new TextSource(split, format, context), format.lineSep);
    case 'wholeText':
      return [[[addressOf(split.path), wholeText(split, format, context)]]];
    case 'binary':
      return [[[addressOf(split.path), wholeBytes(split.path, context)]]];
    case 'json':
      return json().readJson(split, format, context);
    case 'csv':
      return csv().readCsv(split, format, context);
    case 'csvCuts':
      return [[csv().csvCuts(split.path, split.wantedCuts!, format.csv, context)]];
    case 'object':
      return objects().readObjectFile(split.path);
  }
}
