// Finds the errors in a log, keeps them in memory, and asks several questions of them.
const errors = sc
  .textFile('shell-scripts/data/server.log')
  .filter(line => line.includes(' ERROR '))
  .cache();

console.log(`${errors.count()} errors, ${errors.filter(line => line.includes('timed out')).count()} of them timeouts`);
errors
  .map(line => [line.split(' ')[2], 1])
  .reduceByKey((a, b) => a + b)
  .sortByKey()
  .show();
