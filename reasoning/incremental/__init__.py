"""Keeps both bounds up to date under a small change of facts, at a cost that follows the change."""
