"""Random numbers inside the kernels, from a stream whose whole state is one array.

Calling a NumPy Generator would cost more than the rest of an event. Instead, 64 copies of NumPy's
SFC64 generator step side by side, which compiles to vector instructions, and fill a pool of random
words. A kernel reads the pool with a cursor of its own.
"""

import math
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import checks
from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.stochastic.compiling import inlined, kernel, unsigned

Seed = int | np.random.SeedSequence | np.random.Generator
Words = NDArray[np.uint64]

POOL = 256
LANES = 64
_SPARE_LANE = LANES
"""One more generator, for the rare draws that need more than one word."""
_STRIDE = LANES + 8
_A, _B, _C, _COUNTER = (POOL + row * _STRIDE for row in range(4))
STREAM_WORDS = POOL + 4 * _STRIDE
"""A stream is the pool, then each of the four state words of every generator."""


def generator(rng: Seed) -> np.random.Generator:
    """Return the Generator that `rng` is, or seeds."""
    is_seed = isinstance(rng, Integral) and not isinstance(rng, bool) and int(rng) >= 0
    if not (is_seed or isinstance(rng, np.random.Generator | np.random.SeedSequence)):
        raise InputError(
            "rng must be a whole number from 0 up or a numpy Generator; got {got}",
            got=checks.brief(rng),
        )
    return np.random.default_rng(rng)


def random_words(rng: Seed, size: int) -> Words:
    """Words drawn from `rng`. STREAM_WORDS of them are a new stream with a full pool."""
    return generator(rng).integers(0, 2**64, size=size, dtype=np.uint64)


def child_seed(rng: Seed) -> np.random.SeedSequence:
    """A seed drawn from `rng`, for numbers that are independent of its later ones."""
    return np.random.SeedSequence(random_words(rng, 4).tolist())


@inlined
def _next_word(stream: Words, lane: int) -> np.uint64:
    """One step of Doty-Humphrey's Small Fast Chaotic generator."""
    a, b, c = stream[_A + lane], stream[_B + lane], stream[_C + lane]
    word = a + b + stream[_COUNTER + lane]
    stream[_A + lane] = b ^ (b >> unsigned(11))
    stream[_B + lane] = c + (c << unsigned(3))
    stream[_C + lane] = ((c << unsigned(24)) | (c >> unsigned(40))) + word
    stream[_COUNTER + lane] += unsigned(1)
    return word


@inlined
def with_words(stream: Words, cursor: int, needed: int) -> int:
    """Return a cursor that has `needed` unread words before it, refilling the pool if need be."""
    if cursor <= POOL - needed:
        return cursor
    for batch in range(POOL // LANES):
        for lane in range(LANES):
            stream[batch * LANES + lane] = _next_word(stream, lane)
    return 0


@inlined
def _fraction(word: np.uint64) -> float:
    return float(np.int64(word >> unsigned(11))) * 2.0**-53


@inlined
def uniform(stream: Words, cursor: int) -> float:
    """A multiple of 2⁻⁵³ in [0, 1). Like every draw here, it reads one word."""
    return _fraction(stream[unsigned(cursor)])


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


@inlined
def exponential(stream: Words, cursor: int) -> float:
    """An exponential number of mean 1, by the ziggurat method: exact, and seldom a logarithm."""
    word = stream[unsigned(cursor)]
    layer = np.int64(word & unsigned(_LAYERS - 1))
    x = _fraction(word) * _WIDTHS[layer]
    if x < _WIDTHS[layer + 1]:
        return x
    if layer > 0:
        low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
        if low + _fraction(_next_word(stream, _SPARE_LANE)) * (high - low) < math.exp(-x):
            return x
    # A rejected point starts afresh, and the tail of an exponential is the exponential again.
    fresh = -math.log(1 - _fraction(_next_word(stream, _SPARE_LANE)))
    return fresh if layer > 0 else _TAIL_START + fresh


ALIAS_COLUMN = np.dtype([("limit", "i8"), ("outcome", "i4", 2)], align=True)
"""A column gives its first outcome with the chance `limit` / 2⁶³, and else its second."""


@kernel
def fill_alias_table(weights: Floats, table: NDArray[Any], stack: Counts) -> None:
    """Fill `table` by Vose's method. The three arrays have one length, a power of two.

    The `weights` have a mean of 1. They and the `stack` are overwritten.
    """
    size = weights.size
    heaviest, light, heavy = 0, 0, size  # light entries stack up from 0, heavy ones down
    for k in range(size):
        table[k].limit, table[k].outcome[0], table[k].outcome[1] = 0, k, k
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
        # A light entry is left with no donor only by rounding, and then lacks next to nothing.
        donor = stack[heavy] if heavy < size else heaviest
        table[short].limit, table[short].outcome[1] = int(weights[short] * 2.0**63), donor
        if heavy < size:
            weights[donor] = (weights[donor] - 1) + weights[short]
            if weights[donor] < 1:
                heavy += 1
                stack[light] = donor
                light += 1


@inlined
def from_alias_table(table: NDArray[Any], stream: Words, cursor: int) -> int:
    """An index drawn in proportion to the table's weights, in constant time."""
    word = np.int64(stream[unsigned(cursor)] >> unsigned(1))
    column = table[unsigned(word & (table.size - 1))]
    # Indexing by the comparison, where an `if` would be a jump that no processor can predict.
    return column.outcome[unsigned(word >= column.limit)]
