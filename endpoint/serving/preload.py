"""What the template process holds, and every worker therefore starts with."""

from importlib import import_module

from owlbound.endpoint.serving.tuning import collect_garbage_rarely
from owlbound.endpoint.sparql.grammar import grammar

collect_garbage_rarely()
for job in (
    "serving.workers",
    "serving.settler",
    "answering.report",
    "explaining.in_graphs",
    "page.about",
    "page.finding",
    "page.tree",
    "page.why",
    "updating.editing",
):
    import_module(f"owlbound.endpoint.{job}")
grammar()
# A load imports these on first use, but by then an upgrade may have replaced a running server's files.
for reader in ("lenient_text", "read_jsonld", "read_owl"):
    import_module(f"owlbound.store.load.{reader}")
