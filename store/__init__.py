"""The data at rest. Knows no OWL."""
