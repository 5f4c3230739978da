"""What users of the release 6a45325 hold, and the answers that it gave them.

Every file in stored/ was written by that release: add to them, but never rewrite one. Today's code
may offer more (flags, optional arguments, columns, keys), and must still give all of this.
"""
