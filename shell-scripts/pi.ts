// Throws darts at a square. The share that lands in its quarter circle is a quarter of π.
const darts = 10_000_000;
const hits = sc
  .range(darts)
  .filter(() => Math.random() ** 2 + Math.random() ** 2 < 1)
  .count();

console.log(`Pi is roughly ${(4 * hits) / darts}`);
