"""OWL/XML and functional syntax, read into one kind of tree and mapped to RDF."""
