import { accessSync, constants } from 'node:fs';

/** Whether this process may run a file, or enter a folder. */
export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
