"""Random numbers inside kernels, from a generator whose state is a plain array.

Calling a NumPy Generator from a kernel costs more than the rest of an event, and handing it over
costs more than a frame. So the kernels carry their own copy of NumPy's SFC64.
"""

import math
from numbers import Integral

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine import checks
from engine.arrays import Floats

Seed = int | np.random.SeedSequence | np.random.Generator
Words = NDArray[np.uint64]


def generator(rng: Seed) -> np.random.Generator:
    """Return the Generator that `rng` is, or seeds."""
    is_seed = isinstance(rng, Integral) and not isinstance(rng, bool) and int(rng) >= 0
    if not (is_seed or isinstance(rng, np.random.Generator | np.random.SeedSequence)):
        raise ValueError(
            f"rng must be a whole number from 0 up or a numpy Generator; got {checks.brief(rng)}"
        )
    return np.random.default_rng(rng)


def new_stream(rng: Seed) -> Words:
    """The state of a new generator, drawn from `rng`."""
    return generator(rng).integers(0, 2**64, size=4, dtype=np.uint64)


@njit(nogil=True, cache=True, forceinline=True)
def bits(stream: Words) -> np.uint64:
    """64 random bits: one step of Doty-Humphrey's Small Fast Chaotic generator."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    drawn = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + drawn
    stream[3] = counter + np.uint64(1)
    return drawn


@njit(nogil=True, cache=True, forceinline=True)
def uniform(stream: Words) -> float:
    """A multiple of 2⁻⁵³ in [0, 1)."""
    return float(np.int64(bits(stream) >> np.uint64(11))) * 2.0**-53


_LAYERS = 256
_TAIL_START = 7.69711747013104972
"""Where the tail begins if 256 layers of equal area cover e⁻ˣ (Marsaglia and Tsang, 2000)."""


def _layer_widths() -> Floats:
    widths = [_TAIL_START + 1, _TAIL_START]
    area = widths[0] * math.exp(-_TAIL_START)
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-_WIDTHS)


@njit(nogil=True, cache=True, forceinline=True)
def exponential(stream: Words) -> float:
    """An exponential number of mean 1, by the ziggurat method: exact, and rarely a logarithm."""
    passed = 0.0
    while True:
        drawn = bits(stream)
        layer = np.int64(drawn & np.uint64(_LAYERS - 1))
        x = float(np.int64(drawn >> np.uint64(11))) * 2.0**-53 * _WIDTHS[layer]
        if x < _WIDTHS[layer + 1]:
            return passed + x
        if layer == 0:
            passed += _TAIL_START  # the tail of an exponential is the exponential again
        else:
            low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
            if low + uniform(stream) * (high - low) < math.exp(-x):
                return passed + x


@njit(nogil=True, cache=True, error_model="numpy")
def fill_alias_table(weights: Floats, table: Floats, stack: NDArray[np.int64]) -> None:
    """Fill `table[k] = (chance of keeping k, its alias)`, by Vose's method.

    The `weights` have a mean of 1. `stack` is scratch space of the same length.
    """
    size = weights.size
    heaviest, light, heavy = 0, 0, size  # light entries stack up from 0, heavy ones down
    for k in range(size):
        table[k, 0], table[k, 1] = weights[k], k
        if weights[k] > weights[heaviest]:
            heaviest = k
        if weights[k] < 1:
            stack[light] = k
            light += 1
        else:
            heavy -= 1
            stack[heavy] = k
    while light > 0:
        light -= 1
        short = stack[light]
        if heavy == size:
            table[short, 1] = heaviest  # left over by rounding; a weight of 0 stays impossible
            continue
        donor = stack[heavy]
        table[short, 1] = donor
        table[donor, 0] = (table[donor, 0] - 1) + table[short, 0]
        if table[donor, 0] < 1:
            heavy += 1
            stack[light] = donor
            light += 1


@njit(nogil=True, cache=True, forceinline=True)
def from_alias_table(table: Floats, stream: Words) -> int:
    """An index drawn in proportion to the table's weights, in constant time."""
    spot = uniform(stream) * table.shape[0]
    column = int(spot)
    alias = int(table[np.uint64(column), 1])
    return column if spot - column < table[np.uint64(column), 0] else alias
