import { closeSync, cpSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { currentTask } from '../executor/task';
import { storedChunks } from '../io/file-bytes';
import { fileSystemOf } from '../io/file-systems';
import { writeFully } from '../io/frames';
import { childPath, nameOf, schemeOf } from '../io/paths';
import { SparkError } from '../support/errors';

let driverFolder: string | undefined;

/** @internal */
export function keepAddedFilesIn(folder: string | undefined): void {
  driverFolder = folder;
}

function download(path: string, copy: string): void {
  const files = fileSystemOf(path);
  if (files.stat(path)?.kind === 'folder') {
    mkdirSync(copy);
    return files.list(path).forEach(({ name }) => download(childPath(path, name), join(copy, name)));
  }
  const descriptor = openSync(copy, 'w');
  try {
    for (const chunk of storedChunks(path)) writeFully(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

function addLocal(source: string, name: string): string {
  const copy = join(driverFolder!, name);
  if (existsSync(copy) && statSync(copy).isFile() && !readFileSync(copy).equals(readFileSync(source)))
    throw new SparkError('BAD_ARGUMENT', `Another file named ${name} has already been added. Rename one of them.`);
  cpSync(source, copy, { recursive: true, dereference: true });
  return copy;
}

/** @internal Takes a copy, so that tasks see the file as it is now, and gives its path. */
export function addFile(path: string): string {
  if ((fileSystemOf(path).stat(path)?.kind ?? 'brokenLink') === 'brokenLink')
    throw new SparkError('PATH_NOT_FOUND', `Cannot add ${path}: it does not exist.`);
  if (schemeOf(path) === undefined) return addLocal(path, nameOf(path));
  const downloaded = `${driverFolder}-download`;
  try {
    download(path, downloaded);
    return addLocal(downloaded, nameOf(path));
  } finally {
    rmSync(downloaded, { recursive: true, force: true });
  }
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
    const folder = currentTask()?.services.config.addedFiles ?? driverFolder;
    if (folder === undefined) throw new SparkError('CONTEXT_STOPPED', 'SparkFiles.get needs a running SparkContext.');
    return join(folder, name);
  }
}
