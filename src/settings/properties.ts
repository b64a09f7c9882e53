import { SparkError } from '../support/errors';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

function unescape(text: string, line: number): string {
  return text.replace(/\\(u.{0,4}|.)/gs, (_, escaped: string) => {
    if (!escaped.startsWith('u')) return ESCAPES[escaped] ?? escaped;
    if (/^u[0-9a-f]{4}$/i.test(escaped)) return String.fromCharCode(parseInt(escaped.slice(1), 16));
    throw new SparkError('BAD_SETTING', `line ${line} has a \\u without four hex digits. Write \\\\ for a backslash.`);
  });
}

function continues(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

/** Reads Java's properties format: `key value`, `key=value` or `key:value`, with comments and continued lines. */
export function parseProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  const lines = text.split(/\r\n?|\n/);
  for (let i = 0; i < lines.length; i++) {
    let entry = lines[i].trimStart();
    if (entry === '' || entry.startsWith('#') || entry.startsWith('!')) continue;
    while (continues(entry)) entry = entry.slice(0, -1) + (lines[++i] ?? '').trimStart();
    const [, key, value] = /^((?:[^\s=:\\]|\\.)*)\s*[=:]?(.*)$/s.exec(entry)!;
    properties.set(unescape(key, i + 1), unescape(value.trim(), i + 1));
  }
  return properties;
}
