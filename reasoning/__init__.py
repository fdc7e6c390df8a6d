"""OWL 2 reasoning. Knows no HTTP and no SPARQL text."""
