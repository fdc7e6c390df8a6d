"""A standalone Spark cluster on loopback: a master, and two workers with a core each."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

_HOST = "127.0.0.1"
_START_SECONDS = 120
# For runs so short that compiling well would cost more than it saves.
_LIGHT_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=200m -XX:-UsePerfData"


@dataclass(frozen=True)
class Cluster:
    url: str
    environment: dict[str, str]  # for the driver
    workers: dict[Path, subprocess.Popen]  # by their folders


def kill(process: subprocess.Popen) -> None:
    """With its executors, and with no chance to say goodbye."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def cluster(folder: Path, memory: str, is_brief: bool) -> Iterator[Cluster]:
    home = Path(find_spec("pyspark").origin).parent
    settings = {
        "master.rest.enabled": "false",
        "ui.enabled": "false",
        "executor.memory": memory,
        "local.dir": folder,
    }
    (folder / "spark-defaults.conf").write_text(
        "".join(f"spark.{name} {value}\n" for name, value in settings.items())
    )
    environment = os.environ | {
        "SPARK_HOME": str(home),
        "SPARK_CONF_DIR": str(folder),
        "SPARK_LOCAL_IP": _HOST,
        "SPARK_DAEMON_JAVA_OPTS": _LIGHT_JVM,
        "PYSPARK_PYTHON": sys.executable,
    }
    environment |= {"JAVA_TOOL_OPTIONS": _LIGHT_JVM} if is_brief else {}
    with socket.create_server((_HOST, 0)) as listener:
        port = listener.getsockname()[1]
    url = f"spark://{_HOST}:{port}"
    with ExitStack() as stack:

        def start(name: str, role: str, ready: str, *words: object) -> subprocess.Popen:
            command = [
                home / "bin" / "spark-class",
                f"org.apache.spark.deploy.{role}",
                "--host",
                _HOST,
                "--webui-port",
                0,
                *words,
            ]
            with (log := folder / f"{name}.log").open("w") as out:
                process = subprocess.Popen(
                    map(str, command), stdout=out, stderr=out, env=environment, start_new_session=True
                )
            stack.callback(kill, process)
            end = time.monotonic() + _START_SECONDS
            while ready not in log.read_text():
                if process.poll() is not None or time.monotonic() > end:
                    raise RuntimeError(f"Spark's {name} did not start:\n{log.read_text()}")
                time.sleep(0.2)
            return process

        start("master", "master.Master", "ALIVE", "--port", port)
        workers = {
            folder / name: start(
                name,
                "worker.Worker",
                "Successfully registered",
                "--cores",
                1,
                "--memory",
                memory,
                "--work-dir",
                folder / name,
                url,
            )
            for name in ("worker-1", "worker-2")
        }
        yield Cluster(url, environment, workers)
