"""From a parsed query to results and a guarantee."""
