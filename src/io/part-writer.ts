import { gzipSync } from 'node:zlib';
import type { OutputFormat } from './formats';
import { OBJECT_FILE_END, OBJECT_FILE_START, objectFileFrame } from './object-file';
import type { PartSink } from './output';
import { jsonLine, textLine } from './record-text';

/** Each gzip member starts its dictionary afresh, so members must not be small. */
const GZIP_MEMBER_BYTES = 2 ** 20;

/** Turns one partition into the bytes of its part. */
export class PartWriter {
  private held: Buffer[] = [];
  private heldBytes = 0;

  constructor(
    private readonly sink: PartSink,
    private readonly format: OutputFormat,
    private readonly gzip: boolean,
  ) {
    if (format === 'object') this.add(OBJECT_FILE_START);
  }

  write(records: readonly unknown[]): void {
    if (records.length === 0) return;
    if (this.format === 'object') return this.add(objectFileFrame(records));
    const lines = Array.from(records, this.format === 'text' ? textLine : jsonLine);
    lines.push('');
    this.add(Buffer.from(lines.join('\n')));
  }

  /** Gives the sink's receipts. */
  finish(): unknown[] {
    if (this.format === 'object') this.add(OBJECT_FILE_END);
    if (this.gzip) this.compress();
    return this.sink.finish();
  }

  private add(bytes: Buffer): void {
    if (!this.gzip) return this.sink.write(bytes);
    this.held.push(bytes);
    if ((this.heldBytes += bytes.length) >= GZIP_MEMBER_BYTES) this.compress();
  }

  private compress(): void {
    this.sink.write(gzipSync(Buffer.concat(this.held)));
    this.held = [];
    this.heldBytes = 0;
  }
}
