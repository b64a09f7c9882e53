import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const MOST_ENTRIES = 1000;
const PRIVATE = 0o600;

function parseEntry(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? [entry] : [];
  } catch {
    return [];
  }
}

/** What was entered, in this run and earlier ones. The file has one JSON string a line, and only its owner can read it. */
export class History {
  entries: string[] = [];

  constructor(private readonly file = process.env.TSPARK_HISTORY ?? join(homedir(), '.tspark_history')) {
    this.withFile(() => {
      if (!statSync(file).isFile()) return;
      const all = readFileSync(file, 'utf8').split('\n').flatMap(parseEntry);
      this.entries = all.slice(-MOST_ENTRIES);
      chmodSync(file, PRIVATE);
      if (all.length > 2 * MOST_ENTRIES)
        writeFileSync(file, this.entries.map(entry => `${JSON.stringify(entry)}\n`).join(''));
    });
  }

  /** Appended at once, so that shells running side by side lose nothing. */
  add(entry: string): void {
    if (entry.trim() === '' || entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    this.withFile(() => appendFileSync(this.file, `${JSON.stringify(entry)}\n`, { mode: PRIVATE }));
  }

  /** The index of the nearest entry from `start` on, in a direction, that matches; or -1. */
  find(start: number, direction: -1 | 1, matches: (entry: string) => boolean): number {
    for (let i = start; i >= 0 && i < this.entries.length; i += direction) if (matches(this.entries[i])) return i;
    return -1;
  }

  private withFile(use: () => void): void {
    try {
      use();
    } catch {
      // Without its file, the history lasts for this run.
    }
  }
}
