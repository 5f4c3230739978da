"""The class game: the host's screen for a projector, and the players' for one thumb."""
