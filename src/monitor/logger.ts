import type { Level, Logger as Pino } from 'pino';
import { isLogged, type LogLevel } from '../settings/log-level';
import { lazy } from '../support/lazy';
import { driverOutput } from './driver-output';

/** `yy/MM/dd HH:mm:ss LEVEL Class: text`, as in Spark. */
function sparkLayout(json: string): string {
  const { time, level, source, msg } = JSON.parse(json) as Record<string, string>;
  const at = new Date(time);
  const digits = (...parts: number[]): string[] => parts.map(part => String(part).padStart(2, '0'));
  const date = digits(at.getFullYear() % 100, at.getMonth() + 1, at.getDate()).join('/');
  return `${date} ${digits(at.getHours(), at.getMinutes(), at.getSeconds()).join(':')} ${level} ${source}: ${msg}\n`;
}

/** Writes logs to stderr. Pino is loaded with the first line that is logged. */
export class Logger {
  private readonly pino = lazy((): Pino => {
    const { pino } = require('pino') as typeof import('pino');
    const formatters = { level: (label: string): object => ({ level: label.toUpperCase() }) };
    const write = (json: string): void =>
      driverOutput.write('stderr', this.format === 'json' ? json : sparkLayout(json));
    return pino({ level: 'trace', base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
  });

  constructor(
    public level: LogLevel,
    private readonly format: 'text' | 'json',
  ) {}

  log(level: LogLevel, source: string, message: string): void {
    if (isLogged(level, this.level)) this.pino()[level.toLowerCase() as Level]({ source }, message);
  }
}
