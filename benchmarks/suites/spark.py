"""``owlbound materialise`` on a Spark cluster on loopback, beside the same on DuckDB."""

import shutil
import subprocess
import time
from importlib.util import find_spec
from pathlib import Path

import duckdb
from harness.cases import Case, WrongAnswer, generated_case, shared_case
from harness.cluster import cluster
from harness.options import Options
from harness.process_tree import GIGABYTE
from harness.report import Report
from harness.server import COMMAND, serving


def run(report: Report, options: Options) -> None:
    if not (find_spec("pyspark") and shutil.which("java")):
        report.skip("Spark", "it needs Java and the extra `spark`")
        return
    sizes = (1,) if options.quick else (1, options.universities or 10)
    cases = [generated_case(size, options.scratch) for size in sizes]
    cases += filter(None, [None if options.quick else shared_case(report, "uobm", "uobm-dept0")])
    (options.scratch / "cluster").mkdir()
    rows = []
    with cluster(options.scratch / "cluster", "2g", is_brief=False) as spark:
        for case in cases:
            local, spread = (options.scratch / f"{case.name}-{engine}" for engine in ("duckdb", "spark"))
            here = _seconds(["materialise", *case.files, "--out", local, "--format", "parquet"])
            there = _seconds(
                [
                    "materialise",
                    *case.files,
                    "--out",
                    spread,
                    "--format",
                    "parquet",
                    "--engine",
                    "spark",
                    "--master",
                    spark.url,
                ],
                spark.environment,
            )
            _compare(case, local, spread)
            megabytes = sum(path.stat().st_size for path in spread.rglob("*.parquet")) / GIGABYTE * 1000
            rows.append((case.name, here, there, megabytes))
    report.table(
        "A master and two workers with one core each, on the one machine. The lower bounds are equal, and "
        "every query is answered exactly and rightly from Spark's output.",
        ("data", "DuckDB, wall s", "Spark, wall s", "output as Parquet, MB"),
        rows,
    )


def _seconds(words: list[object], environment: dict[str, str] | None = None) -> float:
    started = time.perf_counter()
    done = subprocess.run([COMMAND, *map(str, words)], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - started


def _compare(case: Case, local: Path, spread: Path) -> None:
    one, other = (
        f"SELECT regexp_replace(concat_ws(' ', s, p, o), '_:\\w+', '_:', 'g') FROM '{out}/lower/*.parquet'"
        for out in (local, spread)
    )
    if differing := duckdb.sql(
        f"({one} EXCEPT ALL {other}) UNION ALL ({other} EXCEPT ALL {one}) LIMIT 1"
    ).fetchall():
        raise WrongAnswer(f"{case.name}: the lower bounds differ in {differing[0][0]}")
    with serving([spread]) as server:
        server.answer_all([case.query(name) for name in case.texts])
