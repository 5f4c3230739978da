"""One module a page. Each but Live has `build(viewer)`, called when it is first opened."""
