"""Answers to one basic graph pattern: its parts, and the ladder that they climb."""
