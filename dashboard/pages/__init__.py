"""One folder a page. dashboard/core/navigation.py lists them."""
