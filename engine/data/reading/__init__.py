"""From bytes to a table, and from its cells to numbers, times and names."""
