import { formatBytes } from '../support/text';
import type { Storage } from './nodes';

/** As Spark words a storage level: `Memory Deserialized 1x Replicated`. */
export function describeStorage({ disk, memory, deserialized }: Storage): string {
  return `${disk ? 'Disk ' : ''}${memory ? 'Memory ' : ''}${deserialized ? 'Deserialized' : 'Serialized'} 1x Replicated`;
}

export interface CachedSize {
  readonly partitions: number;
  readonly memoryBytes: number;
  readonly diskBytes: number;
}

export interface LineageEntry<T> {
  readonly label: string;
  readonly numPartitions: number;
  readonly parents: readonly { readonly rdd: T; readonly shuffled: boolean }[];
  readonly cached?: CachedSize;
}

/** A lineage in the layout of Spark's `toDebugString`, where every line shows the storage level of the top RDD. */
export function formatLineage<T>(top: T, level: string, describe: (rdd: T) => LineageEntry<T>): string {
  const lines: string[] = [];
  const pending = [{ rdd: top, prefix: '', shuffled: false, isLast: true }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { label, numPartitions, parents, cached } = describe(next.rdd);
    const count = `(${numPartitions})`;
    const left = Math.floor((count.length - 1) / 2);
    const bar = `${' '.repeat(left)}|${' '.repeat(count.length - left)}`;
    let { prefix } = next;
    let head = prefix;
    if (lines.length === 0) {
      [head, prefix] = [`${count} `, bar];
    } else if (next.shuffled) {
      const outer = prefix.replace(/\|\s+$/, '');
      [head, prefix] = [`${outer}+-${count} `, `${outer}${next.isLast ? '  ' : '| '}${bar}`];
    }
    const isTop = lines.length === 0;
    lines.push(`${head}${label} [${level}]`);
    if (cached) {
      const sizes = `MemorySize: ${formatBytes(cached.memoryBytes)}; DiskSize: ${formatBytes(cached.diskBytes)}`;
      lines.push(`${prefix}${isTop ? ' ' : ''}    CachedPartitions: ${cached.partitions}; ${sizes}`);
    }
    for (let i = parents.length - 1; i >= 0; i--)
      pending.push({ ...parents[i], prefix, isLast: i === parents.length - 1 });
  }
  return lines.join('\n');
}
