"""The live market: its run, what is measured of it, and the stream to the browser."""
