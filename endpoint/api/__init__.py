"""Owlbound from Python: one face over a store in this process, in a process of its own, or on a server."""
