import { handleInterrupts } from './interrupts';

export const ExitCode = { Done: 0, Failed: 1, Usage: 2, Interrupted: 130 } as const;

export function exitOnInterrupt(): void {
  const exit = (): never => process.exit(ExitCode.Interrupted);
  handleInterrupts(exit);
  // A program that listens for the signal itself decides what happens next.
  process.on('SIGINT', () => process.listenerCount('SIGINT') === 1 && exit());
}
