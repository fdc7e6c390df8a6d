"""Deciding what the bounds leave open: goals, fragments and the solver."""
