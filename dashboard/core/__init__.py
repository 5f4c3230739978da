"""What every page stands on. It imports nothing from the rest of the dashboard."""
