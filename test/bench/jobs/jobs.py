"""The jobs of jobs.ts, for PySpark."""
import math
import sys
import time
from operator import add

from pyspark import SparkContext

name, data, output, runs = sys.argv[1:]
sc = SparkContext(appName=name)
PARTITIONS = 8


def word_count(run):
    words = sc.textFile(f"{data}/words.txt", PARTITIONS).flatMap(lambda line: line.split(" "))
    return words.map(lambda word: (word, 1)).reduceByKey(add, PARTITIONS).values().top(3)


def grep(run):
    return [sc.textFile(f"{data}/server.log", PARTITIONS).filter(lambda line: "ERROR" in line).count()]


def csv(run):
    rows = sc.textFile(f"{data}/sales.csv", PARTITIONS).map(lambda line: line.split(","))
    return rows.map(lambda f: (f[3], int(f[4]) * int(f[5]))).reduceByKey(add, PARTITIONS).values().top(3)


def sort(run):
    lines = sc.textFile(f"{data}/records-200.txt", PARTITIONS)
    lines.sortBy(lambda line: line[:10], True, PARTITIONS).saveAsTextFile(f"{output}/{run}")
    return []


def join(run):
    orders = sc.range(0, 2_000_000, 1, PARTITIONS).map(lambda i: (i * 7919 % 1_250_000, i % 100))
    users = sc.range(0, 1_000_000, 1, PARTITIONS).map(lambda i: (i, f"user{i}"))
    return [orders.join(users, PARTITIONS).map(lambda pair: pair[1][0] + len(pair[1][1])).sum()]


def group_by_key(run):
    pairs = sc.range(0, 10_000_000, 1, PARTITIONS).map(lambda i: (0 if i % 3 == 0 else i * 7919 % 100_000, i % 1000))
    return pairs.groupByKey(PARTITIONS).mapValues(lambda values: len(set(values)) + len(values)).values().top(3)


def distinct(run):
    return [sc.range(0, 4_000_000, 1, PARTITIONS).map(lambda i: i * 7919 % 1_000_003).distinct(PARTITIONS).count()]


def tf_idf(run):
    documents = sc.textFile(f"{data}/documents.txt", PARTITIONS).map(lambda line: line.split("\t"))
    total = documents.count()
    tf = documents.flatMap(lambda f: [((f[0], term), 1) for term in f[1].split(" ")]).reduceByKey(add, PARTITIONS)
    idf = tf.map(lambda pair: (pair[0][1], 1)).reduceByKey(add, PARTITIONS).mapValues(lambda n: math.log(total / n))
    weights = tf.map(lambda pair: (pair[0][1], (pair[0][0], pair[1]))).join(idf, PARTITIONS)
    return [weights.map(lambda pair: pair[1][0][1] * pair[1][1]).sum()]


def page_rank(run):
    edges = sc.textFile(f"{data}/links.txt", PARTITIONS).map(lambda line: tuple(map(int, line.split(" "))))
    links = edges.groupByKey(PARTITIONS).mapValues(list).cache()
    ranks = links.mapValues(lambda _: 1.0)
    for _ in range(10):
        shares = links.join(ranks, PARTITIONS).values().flatMap(lambda v: [(target, v[1] / len(v[0])) for target in v[0]])
        ranks = shares.reduceByKey(add, PARTITIONS).mapValues(lambda total: 0.15 + 0.85 * total)
    best = ranks.values().top(3)
    links.unpersist()
    return best


def k_means(run):
    points = sc.textFile(f"{data}/points.txt", PARTITIONS).map(lambda line: [float(x) for x in line.split(" ")]).cache()
    centres = points.take(8)
    for _ in range(10):
        def assign(point, centres=centres):
            distances = [math.dist(point, centre) for centre in centres]
            return distances.index(min(distances)), (point, 1)

        sums = points.map(assign).reduceByKey(lambda x, y: (list(map(add, x[0], y[0])), x[1] + y[1]), PARTITIONS).collectAsMap()
        centres = [[x / sums[c][1] for x in sums[c][0]] for c in range(len(centres))]
    points.unpersist()
    return centres[0]


def numeric(run):
    return [sc.range(0, 200_000_000, 1, PARTITIONS).map(math.sqrt).filter(lambda x: x - math.floor(x) < 0.5).reduce(add)]


jobs = {
    "wordCount": word_count, "grep": grep, "csv": csv, "sort": sort, "join": join, "groupByKey": group_by_key,
    "distinct": distinct, "tfIdf": tf_idf, "pageRank": page_rank, "kMeans": k_means, "numeric": numeric,
}
for run in range(int(runs)):
    start = time.perf_counter()
    answer = jobs[name](run)
    print("RESULT", time.perf_counter() - start, *answer, flush=True)
