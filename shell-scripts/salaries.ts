// The size, mean and top salary of each department, in one pass.
sc.csvFile('shell-scripts/data/salaries.csv')
  .map(row => [row.department, Number(row.salary)])
  .aggregateByKey(
    { people: 0, total: 0, top: 0 },
    (sums, salary) => ({ people: sums.people + 1, total: sums.total + salary, top: Math.max(sums.top, salary) }),
    (a, b) => ({ people: a.people + b.people, total: a.total + b.total, top: Math.max(a.top, b.top) }),
  )
  .sortByKey()
  .map(([department, { people, total, top }]) => ({ department, people, mean: total / people, top }))
  .show();
