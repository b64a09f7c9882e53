import { SparkError } from '../support/errors';
import { ExitCode } from '../support/exit';

export function usageError(message: string): SparkError {
  return new SparkError('BAD_SETTING', message);
}

/** Runs what a command does before the user's code. A mistake there is wrong usage, and gets one line. */
export function orUsageExit<T>(command: string, prepare: () => T): T {
  try {
    return prepare();
  } catch (error) {
    if (!(error instanceof SparkError)) throw error;
    process.stderr.write(`${command}: ${error.message}\n`);
    return process.exit(ExitCode.Usage);
  }
}
