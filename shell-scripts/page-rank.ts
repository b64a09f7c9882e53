// Each page hands its rank to those that it links to. The links are placed and cached once, so no round moves them.
const links = sc
  .parallelize([
    ['home', 'docs'],
    ['home', 'blog'],
    ['docs', 'home'],
    ['blog', 'home'],
    ['blog', 'docs'],
    ['about', 'home'],
  ])
  .groupByKey()
  .cache();

let ranks = links.mapValues(() => 1);
for (let round = 0; round < 30; round++) {
  const received = links
    .join(ranks)
    .flatMap(([, [targets, rank]]) => targets.map((target): [string, number] => [target, rank / targets.length]))
    .reduceByKey((a, b) => a + b);
  ranks = links.leftOuterJoin(received).mapValues(([, sum]) => 0.15 + 0.85 * (sum ?? 0));
}

for (const [page, rank] of ranks.top(4, ([, rank]) => rank)) console.log(page, rank.toFixed(2));
