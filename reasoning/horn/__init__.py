"""Saturation of the Horn part, and queries over the unnamed individuals that it implies."""
