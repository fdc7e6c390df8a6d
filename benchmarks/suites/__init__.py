"""One module for each suite, with a function ``run(report, options)``. They are found automatically."""
