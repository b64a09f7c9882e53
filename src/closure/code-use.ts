/** Told what code a capture needs beside itself, so that it can be shipped to other machines. */
export interface CodeWatcher {
  /** A file of a package, to which it refers. */
  usesFile(file: string): void;
  /** A function's source, which may `require` or `import` more. */
  usesSource(code: string, file: string): void;
  /** A `require` or `import` that resolves from this file. */
  resolvesFrom(file: string): void;
}

let watcher: CodeWatcher | undefined;

export function watchCode(next: CodeWatcher | undefined): void {
  watcher = next;
}

export function codeWatcher(): CodeWatcher | undefined {
  return watcher;
}
