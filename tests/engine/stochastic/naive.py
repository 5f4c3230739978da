"""The models written out reaction by reaction. Nothing here is shared with the engine's kernels."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from engine.market import pair, sides


def reactions(market, model, asks, bids):
    """Every (rate, changes) of a book; a change is (side, bin, ±1)."""
    book, prices = (asks, bids), market.prices - market.reference
    for side in (0, 1):
        for k in range(market.bins):
            arrival = [(side, k, 1)]
            if model == "order-book":
                suitable = range(k + 1) if side == 1 else range(market.bins - 1, k - 1, -1)
                best = next((j for j in suitable if book[1 - side][j]), None)
                arrival = arrival if best is None else [(1 - side, best, -1)]
            yield sides(market)[side].inflow[k], arrival
            yield pair(market.delta)[side] * book[side][k], [(side, k, -1)]
    if model == "order-book":
        return
    ask_lam, bid_lam = pair(market.lam)
    for i in np.flatnonzero(asks):
        for j in i + np.flatnonzero(bids[i:]):
            rate = market.kappa * np.exp(market.psi * (prices[j] - prices[i])) * asks[i] * bids[j]
            if market.sizes == "unit":
                yield rate, [(0, i, -1), (1, j, -1)]
            else:
                yield rate * ask_lam / (ask_lam + bid_lam), [(0, i, -1)]
                yield rate * bid_lam / (ask_lam + bid_lam), [(1, j, -1)]


def changed(book, changes):
    """The book after `changes`, as one flat tuple: the asks, then the bids."""
    book = np.array(book)
    for side, k, change in changes:
        book[side, k] += change
    return tuple(book.ravel().tolist())


def dense_gillespie(market, model, start, duration, rng):
    """The book after `duration`, listing all reactions at every event."""
    book, time = np.array(start), 0.0
    while True:
        rates, changes = zip(*reactions(market, model, *book), strict=True)
        running = np.cumsum(rates)
        time += rng.exponential(1 / running[-1])
        if time > duration:
            return book
        chosen = changes[np.searchsorted(running, rng.random() * running[-1])]
        book = np.reshape(changed(book, chosen), (2, -1))


def _master_equations(markets, model, start, most_orders):
    """The flat books that `start` leads to, and each market's matrix of rates between them.

    No order joins a book of `most_orders`, so choose it large enough to be rare.
    """
    books = [tuple(np.ravel(start).tolist())]
    number = {books[0]: 0}
    entries = [[] for _ in markets]
    for source, book in enumerate(books):  # grows as new books are reached
        book = np.reshape(book, (2, -1))
        for market, listed in zip(markets, entries, strict=True):
            for rate, changes in reactions(market, model, *book):
                if rate > 0 and sum(target := changed(book, changes)) <= most_orders:
                    if target not in number:
                        number[target] = len(books)
                        books.append(target)
                    listed += [(rate, number[target], source), (-rate, source, source)]
    columns = (zip(*listed, strict=True) for listed in entries)
    shape = len(books), len(books)
    return books, [sparse.csc_array((rates, place), shape) for rates, *place in columns]


def stationary_chances(market, model, most_orders):
    """{flat book: chance} in the long run."""
    empty = np.zeros((2, market.bins), int)
    books, [flow] = _master_equations([market], model, empty, most_orders)
    others = spsolve(flow[1:, 1:], -flow[1:, [0]].toarray(), permc_spec="MMD_AT_PLUS_A")
    return dict(zip(books, np.r_[1, others] / (1 + others.sum()), strict=True))


def transient_chances(markets, durations, model, start, most_orders):
    """{flat book: chance} after each market has acted for its duration."""
    books, flows = _master_equations(markets, model, start, most_orders)
    chances = np.eye(1, len(books))[0]
    for flow, duration in zip(flows, durations, strict=True):
        chances = expm_multiply(flow * duration, chances)
    return dict(zip(books, chances, strict=True))


def list_matcher(orders, duration):
    """The (time, later, earlier) trades of a price–time priority book kept in one plain list."""
    resting, trades = [], []
    for order, (time, side, price) in enumerate(zip(*orders[:3], strict=True)):
        if time >= duration:
            break
        resting = [other for other in resting if orders.expiry[other] > time]
        sign = 1 if side == 1 else -1
        offers = [
            (sign * orders.price[other], other)
            for other in resting
            if orders.side[other] != side and sign * orders.price[other] <= sign * price
        ]
        if offers:
            resting.remove(min(offers)[1])
            trades.append((time, order, min(offers)[1]))
        else:
            resting.append(order)
    return trades
