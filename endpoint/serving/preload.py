"""What every template process holds, and every worker therefore starts with."""

from importlib import import_module

from owlbound.endpoint.serving.tuning import collect_garbage_rarely
from owlbound.endpoint.sparql.grammar import grammar

collect_garbage_rarely()
for job in ("serving.workers", "serving.jobs", "answering.evaluation"):
    import_module(f"owlbound.endpoint.{job}")
grammar()
