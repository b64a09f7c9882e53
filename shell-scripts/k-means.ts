// Finds three clusters. Each round moves every centre to the mean of the points that are nearest to it.
type Point = number[];

const CORNERS = [
  [0, 0],
  [10, 0],
  [0, 10],
];
const points = sc
  .range(30_000)
  .map(i => CORNERS[i % 3].map(x => x + 1 + Math.random() * 2))
  .cache();

function nearest(point: Point, centres: Point[]): number {
  const distances = centres.map(centre => Math.hypot(point[0] - centre[0], point[1] - centre[1]));
  return distances.indexOf(Math.min(...distances));
}

let centres = points.take(3);
for (let round = 0; round < 5; round++) {
  centres = points
    .map(point => [nearest(point, centres), { sum: point, count: 1 }])
    .reduceByKey((a, b) => ({ sum: a.sum.map((x, i) => x + b.sum[i]), count: a.count + b.count }))
    .sortByKey()
    .map(([, { sum, count }]) => sum.map(x => x / count))
    .collect();
}

for (const centre of centres) console.log(centre.map(x => x.toFixed(1)).join(' '));
