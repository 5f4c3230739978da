"""What a measurement says, in sentences and figures, the same on the command line and on the page.

They may quote the user's file, so they are text, never markup.
"""

import math

from engine.data import calibration
from engine.data.figures import figure, percent
from engine.data.measurement import Measurement
from engine.data.trades import BROKEN_ROWS, ESTIMATED, NO_LIMITS, ORDER_BOOK, Trading
from engine.phrases import joined, phrase, plural
from engine.presets import FORMAL_PSI_SIGMA


def formality(measured: Measurement) -> tuple[float, float, float]:
    """ψσ and its interval, which compare between markets."""
    trading, sigma = measured.trading, measured.calibration.sigma
    if not trading:
        return math.nan, math.nan, math.nan
    return trading.psi * sigma, trading.psi_low * sigma, trading.psi_high * sigma


def headline(measured: Measurement) -> str:
    trading = measured.trading
    if not trading:
        return phrase("ψ, κ and Δ are not identified")
    if trading.verdict == ORDER_BOOK:
        return phrase("An order book: every trade took the best price")
    if trading.verdict != ESTIMATED:
        return phrase("ψ is not identified")
    return phrase(
        "ψ = {psi} per unit of price (95\u00a0%: {low}\u00a0to\u00a0{high})",
        psi=figure(trading.psi),
        low=figure(trading.psi_low),
        high=figure(trading.psi_high),
    )


def findings(measured: Measurement) -> list[str]:
    """What the headline means."""
    trading = measured.trading
    if measured.reading.format == "snapshots":
        return [
            phrase(
                "An advert that vanishes from a board may have traded, been withdrawn or left the "
                "page. Snapshots give φ, λ and the arrival laws of what they list. To measure ψ, κ "
                "and Δ, bring an event log."
            )
        ]
    if not trading:
        return [
            phrase(
                "Adverts show who arrives, not who trades with whom or who gives up. They give φ, "
                "λ and the arrival laws. To measure ψ, κ and Δ, bring an event log."
            )
        ]
    if not trading.with_choice:
        return [_why_no_choice(trading)]
    best = _best_prices(trading)
    value, low, high = map(figure, formality(measured))
    if trading.verdict == ORDER_BOOK:
        bound = phrase(
            "The data give only a lower bound (95\u00a0%): ψ > {psi} per unit of price, "
            "or ψσ > {low}.",
            psi=figure(trading.psi_low),
            low=low,
        )
        return [best, bound]
    if trading.verdict != ESTIMATED:
        return [best, _why_no_estimate(trading)]
    if trading.psi_high < 0:
        place = phrase(
            "Trades favour worse prices, which the model does not allow; 0 is its nearest value."
        )
    elif trading.psi_low <= 0:
        place = phrase(
            "That is consistent with a fully informal market, where price plays no part."
        )
    else:
        place = phrase(
            "The paper's informal market has 0 and its formal one {formal:g}.",
            formal=FORMAL_PSI_SIGMA,
        )
    interval = phrase("ψσ = {value} ({low} to {high}).", value=value, low=low, high=high)
    return [joined(" ", (interval, place)), best]


def _best_prices(trading: Trading) -> str:
    best = plural(
        "Of {count} trade with a choice of prices, {share} took the best; chance would give "
        "{chance}.",
        "Of {count:,} trades with a choice of prices, {share} took the best; chance would give "
        "{chance}.",
        trading.with_choice,
        share=percent(trading.took_best / trading.with_choice),
        chance=percent(trading.best_by_chance),
    )
    ghosts = plural("{count} ghost order", "{count:,} ghost orders", trading.ghost_count)
    ties = plural("{count} clock tie", "{count:,} clock ties", trading.tied_better)
    if trading.ghost_count and trading.tied_better:
        aside = phrase("That is with {ghosts} and {ties} set aside.", ghosts=ghosts, ties=ties)
    elif trading.ghost_count or trading.tied_better:
        aside = phrase(
            "That is with {what} set aside.", what=ghosts if trading.ghost_count else ties
        )
    else:
        return best
    return joined(" ", (best, aside))


def _why_no_estimate(trading: Trading) -> str:
    if trading.unsupported == NO_LIMITS:
        return phrase(
            "The log does not give the limits of the orders that trade on arrival, so it can show "
            "an order book but cannot measure a finite ψ. Offers that seem passed over may have "
            "left outside the range of prices that it records."
        )
    if trading.unsupported == BROKEN_ROWS:
        return phrase(
            "No more trades pass over a better price than there are rows that could not be used, "
            "so the log cannot support a finite ψ. Mend those rows first."
        )
    if trading.took_best:
        return phrase("So few choices cannot tell an order book from luck.")
    return phrase("Every one took the worst price, which no finite ψ describes.")


def _why_no_choice(trading: Trading) -> str:
    if not trading.trades:
        return phrase(
            "The log has no usable trade, and only trades tell of ψ and κ. If its trades are in a "
            "file of their own, give both files; until then an order that traded counts as "
            "cancelled."
        )
    if 2 * trading.both_new > trading.examined:
        return phrase("The clock is too coarse to show what any trade could choose from.")
    return phrase("No trade had a choice between different prices, and only choices tell of ψ.")


def parameters(measured: Measurement) -> list[tuple[str, str, str]]:
    """Rows of (what, asks, bids). The last is empty where one value serves both sides."""
    found, trading = measured.calibration, measured.trading
    units = {"second": phrase("per second"), "day": phrase("per day")}
    per = units.get(measured.reading.time_unit, phrase("per time unit"))
    ask, bid = found.sides
    rows: list[tuple[str, str, str]] = [
        (phrase("Orders"), figure(ask.orders, 1), figure(bid.orders, 1)),
        (phrase("φ arrivals {per}", per=per), figure(ask.phi), figure(bid.phi)),
        (phrase("λ = 1 / mean size"), figure(1 / ask.sizes.mean), figure(1 / bid.sizes.mean)),
        (phrase("Median size"), figure(ask.sizes.median), figure(bid.sizes.median)),
        (phrase("Mean price − reference"), figure(ask.prices.offset), figure(bid.prices.offset)),
        (phrase("σ of the side"), figure(ask.prices.sigma), figure(bid.prices.sigma)),
        (phrase("σ of both sides"), figure(found.sigma), ""),
        (phrase("Reference price, median"), figure(found.reference, 5), ""),
    ]
    kappa = phrase("not identified")
    delta: tuple[str, str] = (kappa, "")
    if trading:
        delta = (figure(trading.delta[0]), figure(trading.delta[1]))
        if math.isfinite(trading.kappa):
            kappa = figure(trading.kappa)
        elif trading.instant:
            kappa = phrase("faster than the clock")
    return [
        *rows,
        (phrase("Δ cancellations {per}", per=per), *delta),
        (phrase("κ meetings {per}", per=per), kappa, ""),
    ]


def price_check(measured: Measurement) -> str:
    """Where the Gaussian assumption stands."""
    tails = [(side.prices.tail_share, side.prices.kept) for side in measured.calibration.sides]
    if not (tail := _tail(tails, calibration.GAUSSIAN_TAIL)):
        return phrase("Prices are too few to test against a Gaussian.")
    verdicts = (
        phrase("Prices have a lighter tail than a Gaussian"),
        phrase("Prices have a tail like that of a Gaussian"),
        phrase("Prices have a heavier tail than a Gaussian"),
    )
    return phrase(
        "{verdict}: {share} lie beyond {limit:g} standard deviations, against {expected}.",
        verdict=verdicts[tail[0]],
        share=percent(tail[1]),
        limit=calibration.PRICE_TAIL,
        expected=percent(calibration.GAUSSIAN_TAIL),
    )


def rounding_check(measured: Measurement) -> str:
    """Says so if prices cluster on round numbers, which no smooth law does; else empty."""
    found = measured.calibration
    enough = sum(side.prices.kept for side in found.sides) > 100 and found.sigma > 2 * found.tick
    if not (enough and found.round_share > 0.35):
        return ""
    return phrase(
        "Prices cluster on round numbers: {share} are multiples of {step:g}, where a smooth law "
        "has {expected}.",
        share=percent(found.round_share),
        step=5 * found.tick,
        expected=percent(0.2),
    )


def size_check(measured: Measurement) -> str:
    """Where the exponential assumption stands."""
    found = measured.calibration
    tails = [(side.sizes.tail_share, side.sizes.kept) for side in found.sides]
    if not any(count for _, count in tails):
        return phrase("The file gives no sizes, so all orders count as equal.")
    if found.equal_sizes:
        return phrase("All orders have one size, so the exponential law does not apply.")
    if not (tail := _tail(tails, calibration.EXPONENTIAL_TAIL)):
        return phrase("Sizes are too few to test against an exponential.")
    verdicts = (
        phrase("Sizes have a lighter tail than an exponential"),
        phrase("Sizes have a tail like that of an exponential"),
        phrase("Sizes have a heavier tail than an exponential"),
    )
    return phrase(
        "{verdict}: {share} exceed {limit:g} times the mean, against {expected}.",
        verdict=verdicts[tail[0]],
        share=percent(tail[1]),
        limit=calibration.SIZE_TAIL,
        expected=percent(calibration.EXPONENTIAL_TAIL),
    )


def assumption_checks(measured: Measurement) -> list[str]:
    checks = (price_check(measured), rounding_check(measured), size_check(measured))
    return [text for text in checks if text]


def _tail(tails: list[tuple[float, int]], expected: float) -> tuple[int, float] | None:
    """0, 1 or 2 for a lighter, like or heavier tail, and its share. None if there are too few."""
    total = sum(count for _, count in tails)
    if total * expected < 1:
        return None
    share = sum(share * count for share, count in tails if count) / total
    # Square roots of Poisson counts have a standard error of one half.
    z = 2 * (math.sqrt(share * total) - math.sqrt(expected * total))
    return (z > -3) + (z >= 3), share
