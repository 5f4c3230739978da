"""General Gillespie solvers, given a market as a list of reactions."""
