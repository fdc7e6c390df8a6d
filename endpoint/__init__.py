"""SPARQL, the protocol and the command line."""
