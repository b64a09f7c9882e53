import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { localPath } from '../io/input-paths';
import { messageOf, SparkError } from '../support/errors';
import { lazy } from '../support/lazy';
import type { Engine } from './engine';
import { Lineage } from './lineage';
import { save } from './save';

const parts = lazy(() => require('../io/part-writer') as typeof import('../io/part-writer'));

function removing(folder: string): () => void {
  return () => rmSync(folder, { recursive: true, force: true });
}

/** Saves RDDs as object files after their next job, and then reads them from there instead of from their lineage. */
export class Checkpoints {
  private directory: string | undefined;
  private readonly writing = new Set<Lineage>();

  constructor(private readonly engine: Engine) {
    engine.writeCheckpoint = lineage => this.write(lineage);
  }

  setDirectory(path: string): void {
    const directory = join(localPath(path, process.cwd()), crypto.randomUUID());
    try {
      mkdirSync(directory, { recursive: true });
    } catch (cause) {
      throw new SparkError(
        'OUTPUT_REFUSED',
        `Cannot use ${path} for checkpoints: ${messageOf(cause)}. Choose a folder that you can write to.`,
      );
    }
    this.directory = directory;
  }

  request(lineage: Lineage): void {
    if (this.directory === undefined) {
      throw new SparkError(
        'BAD_ARGUMENT',
        'Checkpoint directory has not been set. Call sc.setCheckpointDir(dir) first, or use localCheckpoint().',
      );
    }
    lineage.checkpoint ??= {
      folder: join(this.directory, `rdd-${lineage.id}`),
      className: 'ReliableCheckpointRDD',
      isWritten: false,
    };
  }

  requestLocal(lineage: Lineage): void {
    const folder = join(this.engine.backend.scratch, `checkpoint${lineage.id}`);
    lineage.checkpoint ??= { folder, className: 'LocalCheckpointRDD', isWritten: false };
    lineage.handles.push(this.engine.cleaner.track(removing(folder)));
  }

  private write(lineage: Lineage): void {
    const checkpoint = lineage.checkpoint!;
    if (checkpoint.isWritten || this.writing.has(lineage)) return;
    const { folder, className } = checkpoint;
    this.writing.add(lineage);
    try {
      save(lineage, {
        path: folder,
        format: 'object',
        gzip: false,
        overwrite: true,
        site: { ...lineage.site, operation: 'checkpoint' },
      });
    } finally {
      this.writing.delete(lineage);
    }
    lineage.replaceParents(savedRecords(this.engine, className, folder, lineage.layout.numPartitions));
    checkpoint.isWritten = true;
  }
}

/** A function of its own, so that its closures keep nothing of the old lineage. */
function savedRecords(engine: Engine, className: string, folder: string, numPartitions: number): Lineage {
  const sourceData = Array.from({ length: numPartitions }, (_, i) => [
    { path: join(folder, parts().partName(i, false)), start: 0, end: Infinity },
  ]);
  const layout = {
    numPartitions,
    edges: [],
    sourceData,
    operation: () => ({ kind: 'files', format: { kind: 'object' } }) as const,
  };
  return new Lineage(engine, { className, inputs: [], layout: () => layout });
}
