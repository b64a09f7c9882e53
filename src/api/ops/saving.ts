import type { OutputFormat } from '../../io/formats';
import { localPath } from '../../io/input-paths';
import { badArgument, checkBoolean, checkOptions, checkString } from '../checks';
import type { RDDBase } from '../rdd-base';
import { save } from '../save';

export interface SaveOptions {
  readonly codec?: 'gzip';
  /** Replaces an earlier output, once the new one is complete. */
  readonly overwrite?: boolean;
}

function saving(rdd: RDDBase, dir: string, format: OutputFormat, options: SaveOptions | 'gzip' = {}): void {
  const { codec, overwrite = false } = checkOptions(typeof options === 'string' ? { codec: options } : options, [
    'codec',
    'overwrite',
  ]);
  if (codec !== undefined && !/^(gzip|gz|.*\.GzipCodec)$/i.test(codec)) throw badArgument('The codec', codec, "'gzip'");
  const path = localPath(checkString('The directory', dir), process.cwd());
  save(rdd.lineage, { path, format, gzip: codec !== undefined, overwrite: checkBoolean('overwrite', overwrite) });
}

/** Actions that write a folder with one part for each partition, and `_SUCCESS`. An existing folder is refused unless `overwrite`. */
export class SaveOps {
  /**
   * Saves a line for each record: a string as it is, an array as `(a,b)`, an object as JSON.
   * @example
   * sc.parallelize([['a', 1]]).saveAsTextFile('counts')
   * sc.textFile('counts').collect()
   * // => ['(a,1)']
   */
  saveAsTextFile(this: RDDBase, dir: string, options?: SaveOptions | 'gzip'): void {
    saving(this, dir, 'text', options);
  }

  /**
   * Saves a line of JSON for each record, for `jsonFile` and other programs to read.
   * @example
   * sc.parallelize([{ id: 1 }]).saveAsJsonFile('rows', { codec: 'gzip', overwrite: true })
   * sc.jsonFile('rows').collect()
   * // => [{ id: 1 }]
   */
  saveAsJsonFile(this: RDDBase, dir: string, options?: SaveOptions | 'gzip'): void {
    saving(this, dir, 'json', options);
  }

  /**
   * Saves the records in tspark's own format, from which `objectFile` gives them back exactly.
   * @example
   * sc.parallelize([new Set([1n])]).saveAsObjectFile('sets')
   * sc.objectFile('sets').collect()
   * // => [new Set([1n])]
   */
  saveAsObjectFile(this: RDDBase, dir: string, options?: SaveOptions | 'gzip'): void {
    saving(this, dir, 'object', options);
  }
}
