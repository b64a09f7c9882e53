import { partName } from '../io/output';
import { PartWriter } from '../io/part-writer';
import { encodeWritables } from '../io/writables';
import type { SaveAction } from '../plan/nodes';
import { pairsOf, type Pipeline, recordsOf } from './loop/pipeline';
import { forEachBatch, type Work } from './stream';
import type { Task } from './task';

/** Writes the task's part. Gives what the driver needs to commit it. */
export function* savePartition(task: Task, pipeline: Pipeline, { folder, format, gzip }: SaveAction): Work<unknown[]> {
  const sink = task.io.openPart(folder, partName(task.spec.partition, gzip));
  task.onEnd(() => sink.abandon());
  if (typeof format !== 'string') {
    const pairs = pairsOf(task, pipeline, task.stage.site);
    yield* forEachBatch(pairs, ({ keys, values }) => sink.write(encodeWritables(keys, values, format)));
    return sink.finish();
  }
  const part = new PartWriter(sink, format, gzip);
  yield* forEachBatch(recordsOf(task, pipeline), batch => part.write(batch));
  return task.lostInput ? [] : part.finish();
}
