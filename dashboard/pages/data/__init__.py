"""The Data page: a file or a simulated sample, how it was read, and what it says of its market."""
