import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const TYPESCRIPT_FILE = /\.[cm]?ts$/;

/** TypeScript lets `./x.js` name `x.ts`. */
export function asTypeScriptName(specifier: string): string {
  return specifier.replace(/^(\..*\.[cm]?)js$/, '$1ts');
}

/** The file of a package that offers itself only to `import`. Node can `require` it, but will not find it. */
export function importOnlyEntry(request: string, folders: readonly string[]): string | undefined {
  const [, name, inner] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(request)!;
  const manifest = folders.map(folder => join(folder, name, 'package.json')).find(existsSync);
  if (!manifest) return undefined;
  const { exports } = require('resolve.exports') as typeof import('resolve.exports');
  try {
    const entry = exports(JSON.parse(readFileSync(manifest, 'utf8')), `.${inner}`)?.[0];
    return entry && join(dirname(manifest), entry);
  } catch {
    return undefined;
  }
}

/** Whether Node takes a file for an ES module by its name, or by its package's `type`. */
export function isModuleFile(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8'));
    if (folder === dirname(folder)) return false;
  }
}
