"""OWL 2 axioms: their RDF form, normal forms, profiles and datatypes."""
