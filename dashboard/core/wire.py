"""Messages as bytes: the length of some JSON, the JSON, and then the arrays that it points to.

wire.js reads them. An array arrives there as a flat typed array, and NaN or infinity as null.
"""

import json
import math
from typing import Any

import numpy as np

ALIGNMENT = 8
_TYPES = ("uint8", "uint16", "uint32", "int32", "float32", "float64")


def encode(message: Any) -> bytes:
    arrays = bytearray()

    def point_to(value: Any) -> Any:
        if isinstance(value, np.generic):
            return _finite(value.item())
        if not isinstance(value, np.ndarray):
            raise TypeError(f"{type(value).__name__} cannot be sent")
        kind = value.dtype.name if value.dtype.name in _TYPES else "float64"
        arrays.extend(bytes(-len(arrays) % ALIGNMENT))
        pointer = {"$array": [kind, len(arrays), value.size]}
        arrays.extend(value.astype(kind, copy=False).tobytes())
        return pointer

    def to_json(value: Any) -> bytes:
        del arrays[:]
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=point_to).encode()

    try:
        text = to_json(message)
    except ValueError:
        # Walking a message costs more than writing it, so only those that need it are walked.
        text = to_json(_finite(message))
    text += b" " * (-(len(text) + 4) % ALIGNMENT)
    return len(text).to_bytes(4, "little") + text + arrays


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(one) for one in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
