"""Studies built on the engine: the paper's experiments, sweeps and effective temperatures."""
