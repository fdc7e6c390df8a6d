"""Generated inputs whose answers are known."""
