"""Explanations of the rows of a query."""
