"""The live market with its controls and plots, which more than one page shows."""
