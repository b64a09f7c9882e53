// The word that says most about each file of a folder: frequent there, and rare elsewhere.
import { basename } from 'node:path';

const files = sc.wholeTextFiles('shell-scripts/data/stories');
const fileCount = files.count();
const frequencies = files
  .flatMap(([path, text]) => (text.toLowerCase().match(/\p{L}+/gu) ?? []).map(word => [word, basename(path)]))
  .map(([word, file]) => [[word, file], 1])
  .reduceByKey((a, b) => a + b)
  .map(([[word, file], count]) => [word, { file, count }]);
const rarities = frequencies
  .mapValues(() => 1)
  .reduceByKey((a, b) => a + b)
  .mapValues(n => Math.log(fileCount / n));

frequencies
  .join(rarities)
  .map(([word, [{ file, count }, rarity]]) => [file, { word, score: count * rarity }])
  .reduceByKey((a, b) => (a.score >= b.score ? a : b))
  .sortByKey()
  .map(([file, { word, score }]) => ({ file, word, score: Number(score.toFixed(2)) }))
  .show();
