"""The Live page: the stage, with every control beside it."""
