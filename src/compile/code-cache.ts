import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { cacheFolder } from '../support/installation';
import { loader } from '../support/modules';

const CHECKSUM_BYTES = 4;

function cachePathFor(file: string): string {
  const { size, mtimeMs } = statSync(file);
  const identity = crc32(`${file} ${size} ${mtimeMs} ${process.version} ${process.arch}`).toString(36);
  return join(cacheFolder(), `${basename(file)}-${identity}`);
}

/** V8 checks that cached code is for this version, but not that it is whole. */
function readCache(file: string): Buffer | undefined {
  try {
    const stored = readFileSync(cachePathFor(file));
    const code = stored.subarray(CHECKSUM_BYTES);
    return stored.readUInt32LE() === crc32(code) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file: string, code: Buffer): void {
  try {
    const path = cachePathFor(file);
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(crc32(code));
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([checksum, code]));
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // Without a place to write, loading is just slower.
  }
}

/** `require` for one very large CommonJS file, from V8's compiled form of it if an earlier run has left one. */
export function requireWithCodeCache(file: string): unknown {
  const loaded = require.cache[file];
  if (loaded) return loaded.exports;
  const cachedData = readCache(file);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(file, 'utf8')}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  const module = Object.assign(new loader(file), { filename: file, loaded: true });
  script.runInThisContext()(module.exports, createRequire(file), module, file, dirname(file));
  require.cache[file] = module;
  // At exit, it also holds the functions that were compiled on demand.
  if (!cachedData || script.cachedDataRejected) process.once('exit', () => writeCache(file, script.createCachedData()));
  return module.exports;
}
