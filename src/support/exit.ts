import { codeOf } from './errors';
import { handleInterrupts } from './interrupts';

export const ExitCode = { Done: 0, Failed: 1, Usage: 2, Interrupted: 130 } as const;

export function exitOnInterrupt(): void {
  const exit = (): never => process.exit(ExitCode.Interrupted);
  handleInterrupts(exit);
  // A program that listens for the signal itself decides what happens next.
  process.on('SIGINT', () => process.listenerCount('SIGINT') === 1 && exit());
}

/** Makes sure that all output is written before the process exits, and that a closed pipe ends it quietly. */
export function prepareStandardStreams(): void {
  for (const stream of [process.stdout, process.stderr]) {
    // Writes to a full pipe would otherwise be queued for the event loop, which an action or an exit never reaches.
    (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(true);
    const endIfBroken = (error: unknown): void => {
      if (!error || stream === process.stderr) return;
      if (codeOf(error) === 'EPIPE') process.exit();
      process.stderr.write(`Cannot write the output: ${String(error)}\n`);
      process.exit(ExitCode.Failed);
    };
    const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
    stream.on('error', endIfBroken);
    stream.write = (...args: unknown[]): boolean => {
      const accepted = write(...args);
      endIfBroken(stream.errored);
      return accepted;
    };
  }
}
