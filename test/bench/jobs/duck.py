"""Two of the jobs of jobs.ts as SQL for DuckDB, which stands in for what native code can do."""
import sys
import time

import duckdb

name, data, _, runs = sys.argv[1:]
queries = {
    "wordCount": """
        select count(*) as n
        from (select unnest(string_split(line, ' ')) as word
              from read_csv($folder || '/words.txt', header = false, delim = '|', columns = {'line': 'varchar'}))
        group by word order by n desc limit 3""",
    "csv": """
        select sum(column4 * column5) as n
        from read_csv($folder || '/sales.csv', header = false)
        group by column3 order by n desc limit 3""",
}
database = duckdb.connect(config={"threads": 2, "memory_limit": "2GB"})
for _ in range(int(runs)):
    start = time.perf_counter()
    rows = database.execute(queries[name], {"folder": data}).fetchall()
    print("RESULT", time.perf_counter() - start, *[n for (n,) in rows], flush=True)
