"""Settings of the interpreter and the allocator, for processes that are Owlbound's own."""

import gc
import os
import resource

from owlbound.store.processes import PROCESSES, prepare_processes

_ALLOCATIONS_PER_COLLECTION = 50_000


def tune_process() -> None:
    """Before DuckDB and numpy are imported."""
    collect_garbage_rarely()
    _respect_ulimit()
    # Nothing here multiplies matrices, and numpy's idle threads would spin in each process as it starts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def collect_garbage_rarely() -> None:
    """Imports and reasoning make many objects that last, and the default of 700 scans them over and over."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)


def _respect_ulimit() -> None:
    """DuckDB's allocator keeps freed address space, which ``ulimit`` counts."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    if any(limit != resource.RLIM_INFINITY for limit in limits):
        os.environ.setdefault("DUCKDB_JE_MALLOC_CONF", "retain:false,dirty_decay_ms:0,muzzy_decay_ms:0")


def start_template(is_lasting: bool = True) -> None:
    """The sooner the better: its imports then run beside this process's own. It starts only once."""
    PROCESSES.set_forkserver_preload([f"owlbound.endpoint.serving.preload{'_all' * is_lasting}"])
    prepare_processes()
