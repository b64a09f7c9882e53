import { readSync } from 'node:fs';
import { writeFully } from '../../io/frames';
import { parseWire, type WireMessage, wirePieces } from '../../io/wire';
import { codeOf } from '../../support/errors';
import type { FromWorker } from './protocol';

const [FROM_JVM, TO_JVM] = [3, 4];
const BUFFER_BYTES = 64 * 1024;

/** A worker's pipes to its JVM. Every call blocks. */
export class Connection {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private unread = this.buffer.subarray(0, 0);

  /** `onClosed` ends the process. */
  constructor(private readonly onClosed: () => void) {}

  send(header: FromWorker, blobs?: readonly Uint8Array[]): void {
    try {
      writeFully(TO_JVM, Buffer.concat(wirePieces(header, blobs)));
    } catch {
      this.onClosed();
    }
  }

  receive<Header>(): WireMessage<Header> {
    const parser = parseWire<Header>();
    let step = parser.next();
    while (!step.done) step = parser.next(this.take(step.value));
    return step.value;
  }

  ask<Header>(header: FromWorker): WireMessage<Header> {
    this.send(header);
    return this.receive();
  }

  private take(size: number): Buffer {
    const bytes = Buffer.allocUnsafe(size);
    for (let filled = 0; filled < size;) {
      if (this.unread.length > 0) {
        const copied = this.unread.copy(bytes, filled);
        this.unread = this.unread.subarray(copied);
        filled += copied;
      } else if (size - filled >= BUFFER_BYTES) {
        filled += this.readInto(bytes.subarray(filled));
      } else {
        this.unread = this.buffer.subarray(0, this.readInto(this.buffer));
      }
    }
    return bytes;
  }

  private readInto(buffer: Buffer): number {
    try {
      const size = readSync(FROM_JVM, buffer);
      if (size > 0) return size;
    } catch (error) {
      if (codeOf(error) === 'EINTR' || codeOf(error) === 'EAGAIN') return 0;
    }
    this.onClosed();
    return 0;
  }
}
