"""The Continuum page: where the market of the Live page settles, for every ψ and κ."""
