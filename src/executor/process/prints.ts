import { Writable } from 'node:stream';
import { lazy } from '../../support/lazy';
import type { Send } from '../protocol';

const NEWLINE = 10;
const BUFFER_BYTES = 64 * 1024;
/** So many writes in a burst are sent one by one, and are seen even if the task then hangs. A flood is batched. */
const PROMPT_WRITES = 200;
const BURST_MILLISECONDS = 100;

/** Sends what tasks print to the driver, in whole lines, so that lines from different tasks never mix. */
export class PrintRelay {
  private readonly held = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  private heldBytes = 0;
  private burstStart = 0;
  private burstWrites = 0;

  constructor(private readonly send: Send) {
    for (const [stream, fd] of [
      ['stdout', 1],
      ['stderr', 2],
    ] as const) {
      const write = (chunk: Buffer, _: string, done: () => void): void => {
        this.write(stream, chunk);
        done();
      };
      Object.defineProperty(process, stream, {
        configurable: true,
        get: lazy(() => Object.assign(new Writable({ write }), { fd })),
      });
    }
  }

  /** With `all`, an unfinished line goes too. */
  flush(all: boolean): void {
    this.heldBytes = 0;
    for (const stream of ['stdout', 'stderr'] as const) {
      if (this.held[stream].length === 0) continue;
      const text = Buffer.concat(this.held[stream]);
      const end = all ? text.length : text.lastIndexOf(NEWLINE) + 1;
      this.held[stream] = end < text.length ? [text.subarray(end)] : [];
      if (end > 0) this.send({ type: 'print', stream, text: text.subarray(0, end) });
    }
  }

  private write(stream: 'stdout' | 'stderr', chunk: Buffer): void {
    this.held[stream].push(Buffer.from(chunk));
    this.heldBytes += chunk.length;
    if (!chunk.includes(NEWLINE)) return;
    const now = Date.now();
    if (now - this.burstStart > BURST_MILLISECONDS) [this.burstStart, this.burstWrites] = [now, 0];
    if (++this.burstWrites <= PROMPT_WRITES || this.heldBytes >= BUFFER_BYTES) this.flush(false);
  }
}
