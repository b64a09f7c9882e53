import { emitKeypressEvents, type Key } from 'node:readline';

export interface Keystroke {
  /** As in `return`, `ctrl-a`, `meta-left`, `paste-start`. */
  readonly name: string;
  /** What it types, if anything. */
  readonly text: string;
}

const BRACKETED_PASTE = { on: '\x1b[?2004h', off: '\x1b[?2004l' };

function keystrokeOf({ name = '', ctrl, meta, sequence = '' }: Key): Keystroke {
  const isNewline = (name === 'return' || name === 'enter') && !meta;
  const types = !ctrl && !meta && !/\p{Cc}/u.test(sequence.replace('\t', ''));
  return {
    name: isNewline ? 'return' : `${ctrl ? 'ctrl-' : meta ? 'meta-' : ''}${name}`,
    text: isNewline ? '\n' : types ? sequence : '',
  };
}

/** Keys in order of arrival. Those that came in one burst are queued together, which is how a paste is recognised. */
export class Keyboard {
  readonly queue: Keystroke[] = [];
  private wake: (() => void) | undefined;
  private previous = '';
  private isClosed = false;

  constructor(
    private readonly input: NodeJS.ReadStream,
    private readonly output: NodeJS.WriteStream,
  ) {
    emitKeypressEvents(input);
    input.on('keypress', (_: string, key: Key) => {
      if (!(key.sequence === '\n' && this.previous === '\r')) this.queue.push(keystrokeOf(key));
      this.previous = key.sequence ?? '';
      this.wake?.();
    });
    for (const event of ['end', 'error']) input.on(event, () => ((this.isClosed = true), this.wake?.()));
    process.on('exit', () => this.listen(false));
  }

  /** While a statement runs the terminal is in its usual mode, so that Ctrl-C is a signal. */
  listen(listening: boolean): void {
    if (this.isClosed || this.input.isRaw === listening) return;
    this.input.setRawMode(listening);
    if (listening) this.input.resume();
    else this.input.pause();
    this.output.write(listening ? BRACKETED_PASTE.on : BRACKETED_PASTE.off);
  }

  /** Gives nothing once the terminal has gone. */
  async next(): Promise<Keystroke | undefined> {
    while (this.queue.length === 0 && !this.isClosed) await new Promise<void>(resolve => (this.wake = resolve));
    return this.queue.shift();
  }

  /** The text of the keys that have arrived and not been taken. */
  get waitingText(): string {
    return this.queue
      .slice(0, 2000)
      .map(key => key.text)
      .join('');
  }
}
