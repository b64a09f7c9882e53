import { looksPacked } from './file-bytes';
import type { FileFormat, FileSplit, ReadContext } from './formats';
import type { InputFile } from './input-paths';
import { isJsonArray } from './json-array';
import { TextSource, wholeFile } from './text-source';

const BLOCK_BYTES = 32 * 2 ** 20;
/** A last piece of up to a tenth of a split joins the one before. */
const SPLIT_SLOP = 1.1;
/** Below this, a CSV or JSON file is not worth cutting. */
const SMALLEST_PARSED_SPLIT = 2 ** 20;
const OPEN_COST_BYTES = 4 * 2 ** 20;
const LARGEST_BINARY_GROUP = 128 * 2 ** 20;

function cutsOf({ path, size }: InputFile, splitBytes: number): number[] {
  const cuts: number[] = [];
  if (looksPacked(path)) return cuts;
  for (let offset = 0; (size - offset) / splitBytes > SPLIT_SLOP;) cuts.push((offset += splitBytes));
  return cuts;
}

function splitsAt({ path, hosts, blockBytes = BLOCK_BYTES }: InputFile, cuts: readonly number[] = []): FileSplit[] {
  return [0, ...cuts].map((start, i) => ({
    path,
    start,
    end: cuts[i] ?? Infinity,
    ...(hosts && { hosts: hosts[Math.floor(start / blockBytes)] }),
  }));
}

/** Groups neighbouring splits until each group has `groupBytes`. */
function pack(
  files: readonly InputFile[],
  groupBytes: (first: InputFile) => number,
  split = (file: InputFile): FileSplit[] => splitsAt(file),
): FileSplit[][] {
  const groups: FileSplit[][] = [];
  let room = 0;
  for (const file of files) {
    const splits = split(file);
    for (const each of splits) {
      if (room <= 0 || splits.length > 1) {
        groups.push([]);
        room = groupBytes(file);
      }
      groups.at(-1)!.push(each);
      room -= Math.min(each.end, file.size) - each.start;
    }
  }
  return groups;
}

export interface PlanningContext extends ReadContext {
  /** Moves each file's `wantedCuts` to the ends of rows. It reads the files, so it is a job. */
  findCsvCuts(files: readonly FileSplit[]): number[][];
}

/** The partitions of an input. For the readers that Spark's RDD API has, they are Spark's. */
export function planSplits(
  files: readonly InputFile[],
  format: FileFormat,
  minPartitions: number,
  context: PlanningContext,
): FileSplit[][] {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const splitBytes = ({ blockBytes = BLOCK_BYTES }: InputFile): number =>
    Math.max(1, Math.min(Math.floor(total / minPartitions), blockBytes));
  const parsedCuts = (file: InputFile): number[] => cutsOf(file, Math.max(splitBytes(file), SMALLEST_PARSED_SPLIT));
  switch (format.kind) {
    case 'text':
      return files.flatMap(file =>
        file.size === 0 ? [] : splitsAt(file, cutsOf(file, splitBytes(file))).map(split => [split]),
      );
    case 'object':
      return files.map(file => splitsAt(file));
    case 'wholeText':
      return pack(files, () => Math.max(1, Math.ceil(total / minPartitions)));
    case 'binary': {
      const share = Math.floor((total + files.length * OPEN_COST_BYTES) / minPartitions);
      return pack(files, () => Math.min(LARGEST_BINARY_GROUP, Math.max(OPEN_COST_BYTES, share)));
    }
    case 'json':
      return pack(files, splitBytes, file => {
        const cuts = parsedCuts(file);
        return splitsAt(
          file,
          cuts.length > 0 && isJsonArray(new TextSource(wholeFile(file.path), format, context)) ? [] : cuts,
        );
      });
    case 'csv': {
      const large = files.filter(file => parsedCuts(file).length > 0);
      const wanted = large.map(file => ({ ...splitsAt(file)[0], wantedCuts: parsedCuts(file) }));
      const found = large.length > 0 ? context.findCsvCuts(wanted) : [];
      const cuts = new Map(large.map((file, i) => [file, found[i]]));
      return pack(files, splitBytes, file => splitsAt(file, cuts.get(file)));
    }
  }
}
