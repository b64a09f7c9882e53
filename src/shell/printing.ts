import { inspect, types } from 'node:util';
import { SparkError } from '../support/errors';
import { userFrames } from '../support/stack';

const MOST_FRAMES = 12;

/** A value with nothing cut. A string is shown bare. */
export function wholeText(value: unknown): string {
  return typeof value === 'string'
    ? value
    : inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
}

function isError(value: unknown): value is Error {
  return types.isNativeError(value) || value instanceof Error;
}

/** Node puts the place of a syntax error above the message, where other errors have nothing. */
function syntaxPlace(error: Error): string[] {
  const place = error.name === 'SyntaxError' ? /^(\S.*:\d+)\n/.exec(error.stack ?? '')?.[1] : undefined;
  return place && !place.startsWith('SyntaxError') ? [`    at ${place}`] : [];
}

/** An error with only the user's frames. `place` is added if none of them is in its file. */
export function errorText(error: unknown, place?: { readonly file: string; readonly line: number }): string {
  const lines = isError(error)
    ? [
        `${error.name}: ${error.message.replace(/\nRequire stack:[^]*/, '')}`,
        ...syntaxPlace(error),
        ...userFrames(error).slice(0, MOST_FRAMES),
      ]
    : [`Uncaught ${inspect(error)}`];
  if (place && !lines.slice(1).some(line => line.includes(`${place.file}:`)))
    lines.push(`    at ${place.file}:${place.line}`);
  const cause = isError(error) && !(error instanceof SparkError) ? error.cause : undefined;
  if (isError(cause)) lines.push(`Caused by ${cause.name}: ${cause.message}`);
  return lines.join('\n');
}
