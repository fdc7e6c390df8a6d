"""Connects to a Spark master."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from owlbound.store.errors import OwlboundError
from owlbound.store.spark.database import SparkDatabase

_BYTES_PER_PARTITION = 256 << 20  # of N-Triples, whose facts are a twentieth of that
_WORTH_COMPILING = 32 << 20
_LINES_OF_AN_ERROR = 2


@contextmanager
def spark_database(master: str, work: Path, input_bytes: int) -> Iterator[SparkDatabase]:
    """Spark's own configuration files set everything else, and win over the defaults here."""
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    try:
        builder = SparkSession.Builder().master(master).appName("Owlbound")
        with builder.config("spark.ui.showConsoleProgress", False).getOrCreate() as session:
            session.sparkContext.setLogLevel("ERROR")
            logging.getLogger("SQLQueryContextLogger").disabled = True  # it repeats an error with its stack
            _set_defaults(session, input_bytes)
            with closing(SparkDatabase(session, work)) as db:
                yield db
    except (Py4JError, PySparkException) as error:
        cause = " ".join(str(error).strip().splitlines()[:_LINES_OF_AN_ERROR])
        raise OwlboundError(f"Spark at {master} failed: {cause}") from error


def _set_defaults(session: SparkSession, input_bytes: int) -> None:
    is_large = input_bytes >= _WORTH_COMPILING
    partitions = max(session.sparkContext.defaultParallelism, input_bytes // _BYTES_PER_PARTITION)
    defaults = {
        "spark.sql.shuffle.partitions": partitions if is_large else 1,
        "spark.sql.adaptive.enabled": is_large,
        "spark.sql.codegen.wholeStage": is_large,
        # Hadoop starts a process for each local file that it makes, so checksum files double the cost.
        "fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
        "fs.file.impl.disable.cache": True,
        "mapreduce.fileoutputcommitter.marksuccessfuljobs": False,
    }
    for name, value in defaults.items():
        if not session.sparkContext.getConf().contains(name):
            session.conf.set(name, str(value).lower() if isinstance(value, bool) else str(value))
