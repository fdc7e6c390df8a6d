"""The W3C tests that pyoxigraph passes and we do not: the routes that fail, and why."""

EXCEPTIONS = {
    "sparql11/entailment/owlds01": (
        ("tables", "index"),
        "By default a query's blank node may be an individual without a name, which gives one more row. "
        "It passes with existential=none, the W3C regime.",
    ),
}
