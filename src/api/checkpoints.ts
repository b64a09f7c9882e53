import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { folderSystemOf, isOwnS3 } from '../io/file-systems';
import { partName } from '../io/output';
import { childPath, resolvePath } from '../io/paths';
import { messageOf, SparkError } from '../support/errors';
import type { CallSite } from '../support/stack';
import { stepped } from './derive';
import type { Engine } from './engine';
import { Lineage } from './lineage';
import { save } from './save';
import { fixedSource, sourceLayout } from './sources';
import { StorageLevel } from './storage-level';

const LOCAL = 'LocalCheckpointRDD';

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
    const directory = childPath(resolvePath(path, this.engine.backend.home), crypto.randomUUID());
    const files = isOwnS3(directory) ? undefined : folderSystemOf(directory);
    try {
      files?.createFolders(directory);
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
      folder: childPath(this.directory, `rdd-${lineage.id}`),
      className: 'ReliableCheckpointRDD',
      isWritten: false,
    };
  }

  requestLocal(lineage: Lineage): void {
    const folder = join(this.engine.backend.scratch, `checkpoint${lineage.id}`);
    lineage.checkpoint ??= { folder, className: LOCAL, isWritten: false };
    lineage.handles.push(this.engine.cleaner.track(removing(folder)));
  }

  private write(lineage: Lineage): void {
    const checkpoint = lineage.checkpoint!;
    if (checkpoint.isWritten || this.writing.has(lineage)) return;
    const { folder, className } = checkpoint;
    const site = { ...lineage.site, operation: 'checkpoint' };
    this.writing.add(lineage);
    try {
      // Spark's executors share no scratch folder.
      const staysInSpark = className === LOCAL && this.engine.backend.isSpark;
      lineage.replaceParents(
        staysInSpark ? copyToExecutors(lineage, site) : copyToFolder(lineage, folder, className, site),
      );
    } finally {
      this.writing.delete(lineage);
    }
    checkpoint.isWritten = true;
  }
}

function copyToFolder(lineage: Lineage, folder: string, className: string, site: CallSite): Lineage {
  save(lineage, { path: folder, format: 'object', gzip: false, overwrite: true, site });
  const { numPartitions } = lineage.layout;
  const parts = Array.from({ length: numPartitions }, (_, i) => [
    { path: childPath(folder, partName(i, false)), start: 0, end: Infinity },
  ]);
  return new Lineage(
    lineage.engine,
    fixedSource(className, sourceLayout({ kind: 'files', format: { kind: 'object' } }, numPartitions, parts)),
  );
}

/** The copy is blocks on the executors' disks. */
function copyToExecutors(lineage: Lineage, site: CallSite): Lineage {
  const { engine } = lineage;
  const copy = new Lineage(engine, stepped(lineage, { kind: 'identity' }));
  copy.level = StorageLevel.DISK_ONLY;
  copy.handles.push(engine.hold({ rdds: [copy.id] }));
  engine.run({ lineage: copy, site, action: { kind: 'count' } });
  copy.redefine(fixedSource(LOCAL, sourceLayout({ kind: 'lost' }, lineage.layout.numPartitions)));
  return copy;
}
