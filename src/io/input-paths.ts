import { readdirSync, type Stats, statSync } from 'node:fs';
import { join, parse, resolve, sep } from 'node:path';
import { codeOf, SparkError } from '../support/errors';
import { lazy } from '../support/lazy';

export interface InputFile {
  readonly path: string;
  readonly size: number;
}

export const RECURSIVE_SETTING = 'spark.hadoop.mapreduce.input.fileinputformat.input.dir.recursive';

const picomatch = lazy(() => require('picomatch') as typeof import('picomatch'));
const GLOB_SYNTAX = /[*?[{]/;

/** An absolute local path for a path or `file:` address. */
export function localPath(path: string, cwd: string): string {
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(path)?.[1];
  if (scheme && scheme !== 'file') {
    throw new SparkError(
      'UNSUPPORTED',
      `Cannot use ${path}: only local paths work, not ${scheme}://. Copy the data here first.`,
    );
  }
  const local = resolve(cwd, path.replace(/^file:(\/\/(localhost)?(?=\/))?/, ''));
  // Spark's own `file:` paths are not percent-encoded, but URLs are.
  const isEncoded = path.startsWith('file://') && /%[0-9a-f]{2}/i.test(path) && !statOf(local);
  return isEncoded ? decodeURIComponent(local) : local;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR' || codeOf(error) === 'ENAMETOOLONG') return undefined;
    throw error;
  }
}

function visibleNames(folder: string): string[] {
  return readdirSync(folder)
    .filter(name => !name.startsWith('_') && !name.startsWith('.'))
    .sort();
}

/** Splits at the commas that are outside braces. */
function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    if (character === '{') depth++;
    if (character === '}' && depth > 0) depth--;
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items;
}

/** Braces are expanded first, because their alternatives may hold slashes. */
function expandBraces(pattern: string): string[] {
  const match = /^(.*?)(?<!\\)\{([^{}]*)\}(.*)$/s.exec(pattern);
  return match ? match[2].split(',').flatMap(option => expandBraces(match[1] + option + match[3])) : [pattern];
}

function foldersBelow(folder: string): string[] {
  const children = readdirSync(folder, { withFileTypes: true }).filter(
    entry => entry.isDirectory() && !/^[._]/.test(entry.name),
  );
  return [folder, ...children.flatMap(entry => foldersBelow(join(folder, entry.name)))];
}

function matchSegment(folder: string, segment: string): string[] {
  const literal = join(folder, segment);
  if (statOf(literal)) return [literal];
  if (!/[*?[\\]/.test(segment) || !statOf(folder)?.isDirectory()) return [];
  if (segment === '**') return foldersBelow(folder);
  // Parentheses, bars and the like are plain characters in a Hadoop glob.
  const glob = segment.replace(/\\.|[()|+@]/g, found => (found.length > 1 ? found : `\\${found}`));
  const matches = picomatch()(glob, { nonegate: true, noextglob: true, nobrace: true, posix: true });
  return visibleNames(folder)
    .filter(name => matches(name))
    .map(name => join(folder, name));
}

function expandGlob(pattern: string, cwd: string): string[] {
  const matches = expandBraces(pattern).flatMap(alternative => {
    const absolute = localPath(alternative.replace(/(^|\/)\*\*$/, '$1**/*'), cwd);
    const { root } = parse(absolute);
    const segments = absolute.slice(root.length).split(sep);
    const found = segments.reduce(
      (folders, segment) => folders.flatMap(folder => matchSegment(folder, segment)),
      [root],
    );
    // `**` has already gone into every folder.
    return segments.includes('**') ? found.filter(path => !statOf(path)?.isDirectory()) : found;
  });
  return [...new Set(matches)].sort();
}

function expand(path: string, cwd: string): string[] {
  const literal = localPath(path, cwd);
  if (path !== '' && statOf(literal)) return [literal];
  const items = splitList(path).filter(item => item.trim() !== '');
  if (items.length > 0 && items[0] !== path) {
    return items.flatMap(item => expand(statOf(localPath(item, cwd)) ? item : item.trim(), cwd));
  }
  const matches = path === '' ? [] : expandGlob(path, cwd);
  if (matches.length > 0) return matches;
  throw new SparkError(
    'PATH_NOT_FOUND',
    GLOB_SYNTAX.test(path)
      ? `Input pattern ${literal} matches 0 files. Names that start with _ or . are skipped.`
      : `Input path does not exist: ${path === '' ? "''" : literal}. Check the spelling; a relative path starts from ${cwd}.`,
  );
}

function filesAt(path: string, recursive: boolean, isTop = true): InputFile[] {
  const stats = statOf(path);
  if (!stats)
    throw new SparkError('PATH_NOT_FOUND', `Input path does not exist: ${path}. It is a broken link, or was removed.`);
  if (stats.isFile()) return [{ path, size: stats.size }];
  if (!stats.isDirectory()) {
    throw new SparkError('BAD_INPUT', `Not a file: ${path} is a pipe or device. Save its contents to a file first.`);
  }
  if (isTop || recursive) return visibleNames(path).flatMap(name => filesAt(join(path, name), recursive, false));
  throw new SparkError(
    'BAD_INPUT',
    `Not a file: ${path} is a directory inside the input folder. Use a glob such as folder/*.txt or folder/**, ` +
      `or set ${RECURSIVE_SETTING}=true.`,
  );
}

/** The files that paths, folders, comma lists and globs stand for. */
export function listInputFiles(paths: readonly string[], cwd: string, recursive: boolean): InputFile[] {
  return paths.flatMap(path => expand(path, cwd)).flatMap(path => filesAt(path, recursive));
}
