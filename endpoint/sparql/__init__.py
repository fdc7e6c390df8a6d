"""SPARQL text to parse tree and back."""
