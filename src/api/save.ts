import type { OutputFormat } from '../io/formats';
import { withCleanup } from '../support/interrupts';
import { lazy } from '../support/lazy';
import type { CallSite } from '../support/stack';
import type { Lineage } from './lineage';

const folders = lazy(() => require('../io/output-folder') as typeof import('../io/output-folder'));

export interface SaveRequest {
  readonly path: string;
  readonly format: OutputFormat;
  readonly gzip: boolean;
  readonly overwrite: boolean;
  readonly site?: CallSite;
}

/** Writes one part for each partition. The folder appears only when all are complete. */
export function save(lineage: Lineage, { path, format, gzip, overwrite, site }: SaveRequest): void {
  lineage.engine.checkRunning();
  const folder = new (folders().OutputFolder)(path, overwrite);
  withCleanup(
    () => folder.abandon(),
    () => {
      lineage.engine.run({ lineage, site, action: { kind: 'save', folder: folder.staging, format, gzip } });
      folder.commit();
    },
  );
}
