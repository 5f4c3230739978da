"""The Learn page: a list of lessons, and one step at a time beside the live market."""
