import { isOwnS3 } from '../io/file-systems';
import type { Output } from '../io/output';
import type { SaveAction } from '../plan/nodes';
import { withCleanup } from '../support/interrupts';
import { lazy } from '../support/lazy';
import type { CallSite } from '../support/stack';
import type { Lineage } from './lineage';

const folders = lazy(() => require('../io/output-folder') as typeof import('../io/output-folder'));
const s3 = lazy(() => require('../io/s3/output') as typeof import('../io/s3/output'));

export interface SaveRequest extends Pick<SaveAction, 'format' | 'gzip'> {
  readonly path: string;
  readonly overwrite: boolean;
  readonly site?: CallSite;
}

/** Writes one part for each partition. The folder appears only when all are complete. */
export function save(lineage: Lineage, { path, format, gzip, overwrite, site }: SaveRequest): void {
  lineage.engine.checkRunning();
  const output: Output = isOwnS3(path)
    ? new (s3().S3Output)(path, overwrite)
    : new (folders().OutputFolder)(path, overwrite);
  // Other Hadoop formats may name their files otherwise, or leave out empty ones.
  const writesParts = typeof format === 'string' || /\.(Text|SequenceFile)OutputFormat$/.test(format.outputFormat);
  withCleanup(
    () => output.abandon(),
    () => {
      const action = { kind: 'save', folder: output.partsFolder, format, gzip } as const;
      const results = lineage.engine.run({ lineage, site, action });
      output.commit(results.flat(), writesParts ? results.length : 0);
    },
  );
}
