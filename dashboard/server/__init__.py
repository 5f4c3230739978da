"""The web server behind `market-continuum serve`."""
