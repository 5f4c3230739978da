"""From a table to events: one module for each format, and the steps that they share."""
