// The most common words of a text. Run it from the project's folder: npm start --silent < shell-scripts/word-count.ts
const counts = sc
  .textFile('docs/architecture.md')
  .flatMap(line => line.toLowerCase().match(/\p{L}+/gu) ?? [])
  .map(word => [word, 1])
  .reduceByKey((a, b) => a + b);

for (const [word, count] of counts.takeOrdered(10, ([word, count]) => [-count, word])) console.log(count, word);
