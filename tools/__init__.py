"""For those who work on the project. The product needs none of it."""
