/** Computes a value on first use. Heavy modules are loaded this way, to keep start-up short. */
export function lazy<T>(compute: () => T): () => T {
  let computed: { value: T } | undefined;
  return () => (computed ??= { value: compute() }).value;
}
