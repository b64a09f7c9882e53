import type { Extent, FrameFileWriter } from '../../io/frames';
import { estimateItems } from '../../values/size';
import { forEachBatch, type Stream, type Work } from '../stream';
import type { Task } from '../task';

/** Reads a stream to its end, into memory and then onto disk. The result can be read many times, and never pauses. */
export function* buffered(task: Task, stream: Stream): Work<Iterable<unknown[]>> {
  const allowance = task.allowance();
  const batches: unknown[][] = [];
  const extents: Extent[] = [];
  let bytes = 0;
  let file: FrameFileWriter | undefined;
  yield* forEachBatch(stream, batch => {
    if (!file && allowance.resize((bytes += estimateItems(batch)))) batches.push(batch);
    else extents.push((file ??= task.createFile('spill')).append(out => task.write(out, batch)));
  });
  file?.flush();
  task.metrics.spilledBytes += file?.size ?? 0;
  return {
    *[Symbol.iterator]() {
      yield* batches;
      for (const extent of extents) yield task.readInputRecords(file!.path, extent);
    },
  };
}
