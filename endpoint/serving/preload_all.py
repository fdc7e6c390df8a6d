"""What a server's template holds too.

A child would import these on first use, but by then an upgrade may have replaced the server's files.
"""

from importlib import import_module

for name in (
    "endpoint.serving.preload",
    "endpoint.serving.settler",
    "endpoint.answering.report",
    "endpoint.page.about",
    "endpoint.page.finding",
    "endpoint.page.why",
    "endpoint.updating.editing",
    "reasoning.pipeline.realisation",
    "store.load.lenient_text",
    "store.load.read_jsonld",
    "store.load.read_owl",
):
    import_module(f"owlbound.{name}")
