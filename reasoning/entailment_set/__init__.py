"""Semantic approximation (Pan and Thomas 2007): every DL-Lite axiom that the knowledge base entails."""
