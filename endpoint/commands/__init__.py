"""A module for each command, with ``run(arguments) -> exit status``, and what they share."""
