"""From asserted triples to a theory and its facts."""
