"""The Paper page and the saved report: each result figure of the paper, with its checks."""
