"""SPARQL Update: from operations to the next version of the store."""
