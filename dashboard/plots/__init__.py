"""One module a plot."""
