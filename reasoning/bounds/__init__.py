"""The lower and upper programs, and the SQL fixpoint that runs them."""
