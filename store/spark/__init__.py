"""Spark in the place of DuckDB. It needs the extra ``owlbound[spark]``."""
