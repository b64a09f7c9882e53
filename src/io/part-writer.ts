import { closeSync, openSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { OutputFormat } from './formats';
import { writeFully } from './frames';
import { OBJECT_FILE_END, OBJECT_FILE_START, objectFileFrame } from './object-file';
import { jsonLine, textLine } from './record-text';

/** Each gzip member starts its dictionary afresh, so members must not be small. */
const GZIP_MEMBER_BYTES = 2 ** 20;

export const ATTEMPTS_FOLDER = '_temporary';

export function partName(partition: number, gzip: boolean): string {
  return `part-${String(partition).padStart(5, '0')}${gzip ? '.gz' : ''}`;
}

/** Writes one partition. It gets its real name only on `commit`, so a retry replaces it and never adds to it. */
export class PartWriter {
  private readonly attemptPath: string;
  private descriptor: number | undefined;
  private held: Buffer[] = [];
  private heldBytes = 0;

  constructor(
    private readonly folder: string,
    private readonly partition: number,
    private readonly format: OutputFormat,
    private readonly gzip: boolean,
  ) {
    this.attemptPath = join(folder, ATTEMPTS_FOLDER, `${partition}-${process.pid}`);
    this.descriptor = openSync(this.attemptPath, 'w');
    if (format === 'object') this.add(OBJECT_FILE_START);
  }

  write(records: readonly unknown[]): void {
    if (records.length === 0) return;
    if (this.format === 'object') return this.add(objectFileFrame(records));
    const lines = Array.from(records, this.format === 'text' ? textLine : jsonLine);
    lines.push('');
    this.add(Buffer.from(lines.join('\n')));
  }

  commit(): void {
    if (this.format === 'object') this.add(OBJECT_FILE_END);
    if (this.gzip) this.compress();
    closeSync(this.descriptor!);
    this.descriptor = undefined;
    renameSync(this.attemptPath, join(this.folder, partName(this.partition, this.gzip)));
  }

  /** Removes what was written, unless it was committed. */
  abandon(): void {
    if (this.descriptor === undefined) return;
    closeSync(this.descriptor);
    rmSync(this.attemptPath, { force: true });
  }

  private add(bytes: Buffer): void {
    if (!this.gzip) return writeFully(this.descriptor!, bytes);
    this.held.push(bytes);
    if ((this.heldBytes += bytes.length) >= GZIP_MEMBER_BYTES) this.compress();
  }

  private compress(): void {
    writeFully(this.descriptor!, gzipSync(Buffer.concat(this.held)));
    this.held = [];
    this.heldBytes = 0;
  }
}
