"""How the Gillespie kernels are compiled."""

import numpy as np
from numba import njit

from engine.compiling import compiled

# Nothing in these kernels allocates. Without `_nrt=False`, numba would count the references to
# their arrays with atomic instructions at every event.
kernel = compiled(nogil=True, error_model="numpy", _nrt=False)
inlined = njit(
    error_model="numpy",
    _nrt=False,
    forceinline=True,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
)
"""For the parts of a kernel, which only compiled code may call."""

unsigned = np.uint64
"""An unsigned index spares numba's test for counting from the end."""
