import { cpSync, existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { currentTask } from '../executor/task';
import { SparkError } from '../support/errors';

let driverScratch: string | undefined;

function addedPath(scratch: string, name: string): string {
  return join(scratch, 'files', name);
}

/** @internal */
export function useScratchForFiles(scratch: string | undefined): void {
  driverScratch = scratch;
}

/** @internal Takes a copy, so that tasks see the file as it is now. */
export function addFile(path: string): void {
  if (!existsSync(path)) throw new SparkError('PATH_NOT_FOUND', `Cannot add ${path}: it does not exist.`);
  const copy = addedPath(driverScratch!, basename(path));
  if (existsSync(copy) && statSync(copy).isFile() && !readFileSync(copy).equals(readFileSync(path))) {
    throw new SparkError(
      'BAD_ARGUMENT',
      `Another file named ${basename(path)} has already been added. Rename one of them.`,
    );
  }
  cpSync(path, copy, { recursive: true, dereference: true });
}

/** Finds the files given to `sc.addFile` or `--files`. */
export class SparkFiles {
  private constructor() {}

  /**
   * The path of an added file, in a task or on the driver.
   * @example
   * require('node:fs').writeFileSync('stop-words.txt', 'the')
   * sc.addFile('stop-words.txt')
   * sc.range(1).map(() => require('node:fs').readFileSync(SparkFiles.get('stop-words.txt'), 'utf8')).first()
   * // => 'the'
   */
  static get(name: string): string {
    const scratch = currentTask()?.services.config.scratch ?? driverScratch;
    if (scratch === undefined) throw new SparkError('CONTEXT_STOPPED', 'SparkFiles.get needs a running SparkContext.');
    return addedPath(scratch, name);
  }
}
