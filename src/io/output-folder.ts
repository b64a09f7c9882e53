import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf, SparkError } from '../support/errors';
import { ATTEMPTS_FOLDER } from './part-writer';

/** What tspark and Spark leave in an output folder, and what file managers add to any folder. */
const OUTPUT_ENTRY = /^(part-\d{5,}([-.].*)?|_SUCCESS|_temporary|\..*\.crc|\.DS_Store)$/;

function refuse(message: string, cause?: unknown): never {
  throw new SparkError('OUTPUT_REFUSED', message, { cause });
}

/**
 * A folder that appears all at once. Parts are written to a hidden folder beside it, which is renamed when they are
 * complete. Until then, an output that it replaces stays whole, and can be the job's input.
 */
export class OutputFolder {
  readonly staging: string;
  private readonly path: string;

  constructor(
    path: string,
    private readonly overwrite: boolean,
  ) {
    this.path = existsSync(path) ? realpathSync(path) : path;
    this.checkReplaceable();
    const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
    this.staging = join(dirname(this.path), `.${basename(this.path).slice(0, 100)}.tspark-${unique}`);
    try {
      mkdirSync(join(this.staging, ATTEMPTS_FOLDER), { recursive: true });
    } catch (cause) {
      refuse(
        `Cannot create the output directory ${path}: ${messageOf(cause)}. Choose a place that you can write to.`,
        cause,
      );
    }
  }

  commit(): void {
    rmSync(join(this.staging, ATTEMPTS_FOLDER), { recursive: true });
    writeFileSync(join(this.staging, '_SUCCESS'), '');
    if (!this.checkReplaceable()) return renameSync(this.staging, this.path);
    const replaced = `${this.staging}-replaced`;
    renameSync(this.path, replaced);
    try {
      renameSync(this.staging, this.path);
    } catch (error) {
      renameSync(replaced, this.path);
      throw error;
    }
    rmSync(replaced, { recursive: true, force: true });
  }

  /** Removes what was written, unless it was committed. */
  abandon(): void {
    rmSync(this.staging, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Whether there is a folder to replace. */
  private checkReplaceable(): boolean {
    const { path } = this;
    if (!existsSync(dirname(path)) || !statSync(dirname(path)).isDirectory()) return false;
    if (!lstatSync(path, { throwIfNoEntry: false })) return false;
    if (!this.overwrite)
      refuse(`Output directory ${path} already exists. Choose another, or pass { overwrite: true }.`);
    const advice = 'Choose another path, or remove it yourself.';
    if (!lstatSync(path).isDirectory())
      refuse(`Will not overwrite ${path}: it is a file, not an earlier output. ${advice}`);
    const isForeign = (name: string): boolean =>
      !OUTPUT_ENTRY.test(name) || (name !== ATTEMPTS_FOLDER && lstatSync(join(path, name)).isDirectory());
    const foreign = readdirSync(path).find(isForeign);
    if (foreign !== undefined)
      refuse(`Will not overwrite ${path}: it holds ${foreign}, so it is not an earlier output. ${advice}`);
    return true;
  }
}
