// On a cluster, the driver's code is shipped to a folder on each worker, where every file keeps its whole path.
import { join } from 'node:path';

let root: string | undefined;

export function useShippedCode(folder: string): void {
  root = folder;
}

/** Where this process finds its copy of one of the driver's files. */
export function shippedPath(file: string): string {
  return root === undefined || file.startsWith(root) ? file : join(root, file);
}

/** A path or a stack trace, as the driver would have it. */
export function withOriginalPaths(text: string): string {
  return root === undefined ? text : text.replaceAll(root, '');
}
