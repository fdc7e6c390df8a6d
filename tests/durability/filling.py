"""Writes to a store whose disk fills up. Its argument is a folder on a small file system of its own."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parent.parent))

from durability.ledger import ONTOLOGY, Ledger, as_turtle
from support.server import COMMAND, PATIENCE, owlbound, server, trig

_ROOMS = (0, 8 << 10, 40 << 10, 300 << 10, 2 << 20)  # bytes, so that a write fails at different steps


def _leave(room, ballast):
    ballast.unlink(missing_ok=True)
    try:
        ballast.write_bytes(bytes(max(shutil.disk_usage(ballast.parent).free - room, 0)))
    except OSError as error:
        assert error.errno == errno.ENOSPC  # the server's indexer has taken some room meanwhile


def _fill_under_server(store, ballast, ledger):
    refused = 0
    with server("--store", store, "--allow-updates", "--workers", 1) as running:
        for room in _ROOMS:
            _leave(room, ballast)
            for _ in range(3):
                response = running.update(ledger.begin().update)
                assert response.status_code in (204, 507), response.text
                if response.ok:
                    ledger.acknowledge()
                refused += not response.ok
                assert running.ask(":first a :Record"), "reads go on"
        ballast.unlink()
        assert running.ask(":first a :Record OPTIONAL { :first :in ?x }"), "the index is mended"
        assert running.update(ledger.begin().update).status_code == 204, "writes go on once there is room"
        ledger.acknowledge()
    assert refused
    ledger.verify(store)


def _fill_under_load(store, ballast, ledger, scratch):
    for room in _ROOMS[::2]:
        file = trig(scratch / "more.trig", as_turtle(ledger.begin(5, may_remove=False).added))
        _leave(room, ballast)
        command = [COMMAND, "load", "--store", store, file]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 0 or (done.returncode == 2 and "space" in done.stderr), done.stderr
        assert room or done.returncode
        ballast.unlink()
        assert ledger.verify(store) == (done.returncode == 0), "the exit status says what happened"


def main(disk):
    store, ballast, ledger = disk / "store", disk / "ballast", Ledger(Random(0))
    owlbound("load", "--store", store, trig(disk.with_name("ontology.trig"), ONTOLOGY))
    _fill_under_server(store, ballast, ledger)
    _fill_under_load(store, ballast, ledger, disk.parent)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
