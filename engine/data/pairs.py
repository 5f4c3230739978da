"""Sums of e^{ψ (bid − ask)} over the pairs that each trade could have chosen.

A slow market has far too many pairs to list, so a compiled kernel sweeps its orders once. In an
order book one new order chooses, and NumPy sums the few pairs before numba would have started.
"""

import math

import numpy as np

from engine.arrays import Counts, Floats
from engine.compiling import compiled
from engine.data.choices import Choices
from engine.data.events import Flags

_MOST_LISTED, _PAIRS_PER_ENTRY = 1_500_000, 3
_NEGLIGIBLE = -700.0
"""Below this, exp underflows, which is slow."""


class Swept:
    """For each trade, `equal` counts pairs at equal prices, and `narrowest` is the least gain."""

    def __init__(self, choices: Choices, present: Flags) -> None:
        self._book = choices.price, choices.is_bid, present, choices.starts
        _, self.equal, self.narrowest, _ = _pair_sums(*self._book, 0.0, False)

    def log_totals(self, psi: float) -> Floats:
        """For each trade, the log weight of its pairs with a gain above 0."""
        return _pair_sums(*self._book, float(psi), False)[0]

    def log_partners(self, psi: float) -> Floats:
        """For each absent entry, the log weight that it would add."""
        price, is_bid, present, starts = self._book
        bids = _pair_sums(*self._book, float(psi), True)[3]
        # In a mirror, asks are bids.
        mirror = -price[::-1], ~is_bid[::-1], present[::-1].copy(), starts[-1] - starts[::-1]
        return np.maximum(bids, _pair_sums(*mirror, float(psi), True)[3][::-1])[~present]


class Listed:
    """The same as Swept, from a list of every pair."""

    def __init__(self, choices: Choices, present: Flags) -> None:
        self._choices, self._present = choices, present
        count = choices.starts.size - 1
        self._trade = choices.spread(np.arange(count))
        bid, gain = self._gains(present & choices.is_bid, 1)
        trade = self._trade[bid]
        self.equal = np.bincount(trade[gain == 0], minlength=count).astype(float)
        self._groups = _Groups(trade[gain > 0], gain[gain > 0], count)
        self.narrowest = np.where(self.equal > 0, 0.0, self._groups.least)

    def log_totals(self, psi: float) -> Floats:
        return self._groups.log_sums(psi)

    def log_partners(self, psi: float) -> Floats:
        absent, is_bid = ~self._present, self._choices.is_bid
        sums = []
        for own, sign in ((absent & is_bid, 1), (absent & ~is_bid, -1)):
            entry, gain = self._gains(own, sign)
            sums.append(_Groups(entry[gain > 0], gain[gain > 0], absent.size).log_sums(psi))
        return np.maximum(*sums)[absent]

    def _gains(self, own: Flags, sign: int) -> tuple[Counts, Floats]:
        """Each of these bids (`sign` 1) or asks (−1) with each present order of the other side."""
        choices, entries = self._choices, np.flatnonzero(own)
        others = np.flatnonzero(self._present & (choices.is_bid == (sign < 0)))
        bounds, trade = np.searchsorted(others, choices.starts), self._trade[entries]
        counts = np.diff(bounds)[trade]
        entries = np.repeat(entries, counts)
        places = np.arange(entries.size) + np.repeat(bounds[trade + 1] - np.cumsum(counts), counts)
        return entries, sign * (choices.price[entries] - choices.price[others[places]])


class _Groups:
    """Gains that are sorted into `count` groups, some of them empty."""

    def __init__(self, group: Counts, gain: Floats, count: int) -> None:
        self._first = np.flatnonzero(np.diff(group, prepend=-1))
        self._filled, self._count = group[self._first], count
        sizes = np.diff(self._first, append=gain.size)
        self._ends = [pick.reduceat(gain, self._first) for pick in (np.minimum, np.maximum)]
        self._from_ends = [gain - np.repeat(end, sizes) for end in self._ends]
        self.least = np.full(count, np.inf)
        self.least[self._filled] = self._ends[0]

    def log_sums(self, psi: float) -> Floats:
        heaviest = int(psi > 0)
        weights = psi * self._from_ends[heaviest]
        np.exp(np.maximum(weights, _NEGLIGIBLE, out=weights), out=weights)
        sums = np.full(self._count, -np.inf)
        scaled = np.add.reduceat(weights, self._first)
        sums[self._filled] = psi * self._ends[heaviest] + np.log(scaled)
        return sums


def pairs_of(choices: Choices, present: Flags) -> Listed | Swept:
    """Only the entries that are `present` count."""
    bids = np.add.reduceat(choices.is_bid, choices.starts[:-1], dtype=np.int64)
    count = (bids * (np.diff(choices.starts) - bids)).sum()
    few = count <= min(_MOST_LISTED, _PAIRS_PER_ENTRY * present.size)
    return (Listed if few else Swept)(choices, present)


@compiled(nogil=True)
def _pair_sums(
    price: Floats, is_bid: Flags, present: Flags, starts: Counts, psi: float, partners: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each trade: log Σ e^{ψ gain} over pairs with gain > 0, the number of pairs with none, and
    the least gain. With `partners`, also the log weight that each absent bid would add.

    Sums are kept as e^top × scaled, since prices of 0 and 5e8 meet in real books.
    """
    count = starts.size - 1
    log_total, equal, narrowest = np.empty(count), np.empty(count), np.empty(count)
    log_partners = np.empty(price.size if partners else 0)
    for k in range(count):
        ask_top = pair_top = last_ask = last_bid = -math.inf
        asks = pairs = bids_here = ties = 0.0
        least = math.inf
        for entry in range(starts[k], starts[k + 1]):
            p = price[entry]
            x = psi * (p - price[starts[k]])
            if partners:
                reaches = is_bid[entry] and not present[entry] and asks > 0
                log_partners[entry] = ask_top + x + math.log(asks) if reaches else -math.inf
            if not present[entry]:
                continue
            if is_bid[entry]:
                bids_here = bids_here + 1 if p == last_bid else 1.0
                last_bid = p
                if asks > 0:
                    if p - last_ask < least:
                        least = p - last_ask
                    if ask_top + x > pair_top:
                        pairs = pairs * math.exp(pair_top - ask_top - x) + asks
                        pair_top = ask_top + x
                    else:
                        pairs += asks * math.exp(ask_top + x - pair_top)
            else:
                last_ask = p
                if p == last_bid:
                    ties, least = ties + bids_here, 0.0
                if -x > ask_top:
                    asks, ask_top = asks * math.exp(ask_top + x) + 1, -x
                else:
                    asks += math.exp(-x - ask_top)
        log_total[k] = pair_top + math.log(pairs) if pairs > 0 else -math.inf
        equal[k], narrowest[k] = ties, least
    return log_total, equal, narrowest, log_partners
