"""A measurement in plain sentences and figures, the same on the command line and on the page.

They may quote the user's file, so they are text, never markup.
"""

import math

from engine.checks import brief
from engine.data import calibration
from engine.data.conventions import OWN_UNIT
from engine.data.measurement import Measurement
from engine.data.trades import ESTIMATED, ORDER_BOOK, Trading
from engine.presets import FORMAL_PSI_SIGMA

LISTED_GHOSTS = 5


def figure(value: float, digits: int = 3) -> str:
    """A number for people; a dash for what is unknown."""
    if not math.isfinite(value):
        return "–"
    text = f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return text.replace("e+", "e").replace("e0", "e").replace("e-0", "e-").replace("-", "−")


def percent(share: float) -> str:
    rounds_to_all = 0.995 <= share < 1
    return f"{math.floor(1000 * share) / 10 if rounds_to_all else figure(100 * share, 2)}\u00a0%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def formality(measured: Measurement) -> tuple[float, float, float]:
    """ψσ and its interval, which compare between markets."""
    trading, sigma = measured.trading, measured.calibration.sigma
    if not trading:
        return math.nan, math.nan, math.nan
    return trading.psi * sigma, trading.psi_low * sigma, trading.psi_high * sigma


def headline(measured: Measurement) -> str:
    trading = measured.trading
    if not trading:
        return "ψ, κ and Δ are not identified"
    if trading.verdict == ORDER_BOOK:
        return "An order book: every trade took the best price"
    if trading.verdict != ESTIMATED:
        return "ψ is not identified"
    return (
        f"ψ = {figure(trading.psi)} per unit of price "
        f"(95\u00a0%: {figure(trading.psi_low)}\u00a0to\u00a0{figure(trading.psi_high)})"
    )


def findings(measured: Measurement) -> list[str]:
    """What the headline means."""
    trading = measured.trading
    if not trading:
        return [
            "Adverts show who arrives, not who trades with whom or who gives up. They give φ, λ "
            "and the arrival laws. To measure ψ, κ and Δ, bring an event log."
        ]
    if not trading.with_choice:
        return [_why_no_choice(trading)]
    best = (
        f"Of {counted(trading.with_choice, 'trade')} with a choice of prices, "
        f"{percent(trading.took_best / trading.with_choice)} took the best; chance would give "
        f"{percent(trading.best_by_chance)}."
    )
    doubts = ((trading.ghost_count, "ghost order"), (trading.tied_better, "clock tie"))
    if any(count for count, _ in doubts):
        listed = " and ".join(counted(count, noun) for count, noun in doubts if count)
        best += f" That is with {listed} set aside."
    value, low, high = formality(measured)
    if trading.verdict == ORDER_BOOK:
        bound = f"ψ > {figure(trading.psi_low)} per unit of price, or ψσ > {figure(low)}"
        return [best, f"The data give only a lower bound (95\u00a0%): {bound}."]
    if trading.verdict != ESTIMATED:
        if trading.took_best:
            return [best, "So few choices cannot tell an order book from luck."]
        return [best, "Every one took the worst price, which no finite ψ describes."]
    if high < 0:
        place = "Trades favour worse prices, which the model does not allow; 0 is its nearest value"
    elif low <= 0:
        place = "That is consistent with a fully informal market, where price plays no part"
    else:
        place = f"The paper's informal market has 0 and its formal one {FORMAL_PSI_SIGMA:g}"
    return [f"ψσ = {figure(value)} ({figure(low)} to {figure(high)}). {place}.", best]


def _why_no_choice(trading: Trading) -> str:
    if not trading.trades:
        return "The log has no usable trade, and only trades tell of ψ and κ."
    if 2 * trading.both_new > trading.examined:
        return "The clock is too coarse to show what any trade could choose from."
    return "No trade had a choice between different prices, and only choices tell of ψ."


def parameters(measured: Measurement) -> list[tuple[str, str, str]]:
    """Rows of (what, asks, bids). The last is empty where one value serves both sides."""
    found, trading = measured.calibration, measured.trading
    per = f"per {measured.reading.time_unit}"
    ask, bid = found.sides
    rows = [
        ("Orders", f"{ask.orders:,}", f"{bid.orders:,}"),
        (f"φ arrivals {per}", figure(ask.phi), figure(bid.phi)),
        ("λ = 1 / mean size", figure(1 / ask.sizes.mean), figure(1 / bid.sizes.mean)),
        ("Median size", figure(ask.sizes.median), figure(bid.sizes.median)),
        ("Mean price − reference", figure(ask.prices.offset), figure(bid.prices.offset)),
        ("σ of the side", figure(ask.prices.sigma), figure(bid.prices.sigma)),
        ("σ of both sides", figure(found.sigma), ""),
        ("Reference price, median", figure(found.reference, 5), ""),
    ]
    delta, kappa = ("not identified", ""), "not identified"
    if trading:
        delta = (figure(trading.delta[0]), figure(trading.delta[1]))
        if math.isfinite(trading.kappa):
            kappa = figure(trading.kappa)
        elif trading.instant:
            kappa = "faster than the clock"
    return [*rows, (f"Δ cancellations {per}", *delta), (f"κ meetings {per}", kappa, "")]


def how_read(measured: Measurement) -> str:
    reading, found = measured.reading, measured.calibration
    kind = "an event log" if measured.trading else "adverts"
    span = f"{figure(found.duration)} {reading.time_unit}s" if found.duration else "one moment"
    if found.markets > 1:
        span += f" in {found.markets:,} markets"
    decimal = f", decimal {reading.decimal}" if reading.decimal else ""
    unit = ", in the file's own unit" if reading.time_unit == OWN_UNIT else ""
    trades = f", with {counted(measured.trading.trades, 'trade')}" if measured.trading else ""
    return (
        f"Read as {kind}: {counted(reading.rows, 'row')} over {span}{trades}. "
        f"Format: {reading.layout.form}{decimal}; header in row {reading.layout.header_row}. "
        f"Times are {reading.times}{unit}."
    )


def price_check(measured: Measurement) -> str:
    """Where the Gaussian assumption stands."""
    found = measured.calibration
    tails = [(side.prices.tail_share, side.prices.kept) for side in found.sides]
    beyond = f"lie beyond {calibration.PRICE_TAIL:g} standard deviations"
    return _tail_check("Prices", "a Gaussian", tails, calibration.GAUSSIAN_TAIL, beyond)


def rounding_check(measured: Measurement) -> str:
    """Says so if prices cluster on round numbers, which no smooth law does; else empty."""
    found = measured.calibration
    enough = sum(side.prices.kept for side in found.sides) > 100 and found.sigma > 2 * found.tick
    if not (enough and found.round_share > 0.35):
        return ""
    return (
        f"Prices cluster on round numbers: {percent(found.round_share)} are multiples of "
        f"{5 * found.tick:g}, where a smooth law has {percent(0.2)}."
    )


def assumption_checks(measured: Measurement) -> list[str]:
    checks = (price_check(measured), rounding_check(measured), size_check(measured))
    return [text for text in checks if text]


def size_check(measured: Measurement) -> str:
    """Where the exponential assumption stands."""
    found = measured.calibration
    tails = [(side.sizes.tail_share, side.sizes.kept) for side in found.sides]
    if not any(count for _, count in tails):
        return "The file gives no sizes, so all orders count as equal."
    if found.equal_sizes:
        return "All orders have one size, so the exponential law does not apply."
    beyond = f"exceed {calibration.SIZE_TAIL:g} times the mean"
    return _tail_check("Sizes", "an exponential", tails, calibration.EXPONENTIAL_TAIL, beyond)


def _tail_check(
    what: str, law: str, tails: list[tuple[float, int]], expected: float, beyond: str
) -> str:
    total = sum(count for _, count in tails)
    if total * expected < 1:
        return f"{what} are too few to test against {law}."
    share = sum(share * count for share, count in tails if count) / total
    # Square roots of Poisson counts have a standard error of one half.
    z = 2 * (math.sqrt(share * total) - math.sqrt(expected * total))
    tail = (
        "a tail like that of" if abs(z) < 3 else f"a {'heavier' if z > 0 else 'lighter'} tail than"
    )
    return f"{what} have {tail} {law}: {percent(share)} {beyond}, against {percent(expected)}."


def set_aside(measured: Measurement) -> list[str]:
    """Everything that was left out, and why."""
    reading, found = measured.reading, measured.calibration
    notes = _trading_notes(measured.trading) if measured.trading else []
    if skipped := sum(one.total for one in reading.skipped):
        notes.append(f"{counted(skipped, 'row')} skipped.")
        notes += [f"{one}." for one in reading.skipped]
    notes += [f"{one}." for one in measured.replaced]
    if reading.empty_rows:
        notes.append(f"{counted(reading.empty_rows, 'empty row')} skipped.")
    if found.opening:
        notes.append(
            f"{counted(found.opening, 'order')} of the opening snapshot rest in the book but do "
            "not count as arrivals."
        )
    if far := sum(side.prices.set_aside for side in found.sides):
        notes.append(
            f"Left out of σ and the arrival laws: {counted(far, 'price')} more than "
            f"{figure(found.fence)} from the reference (typing errors, or orders at any price)."
        )
    if large := sum(side.sizes.set_aside for side in found.sides):
        notes.append(
            f"Left out of λ: {counted(large, 'size')} above {calibration.SIZE_FENCE:g} times "
            "the median."
        )
    ask, bid = (side.sizes for side in found.sides)
    if (ask.missing or bid.missing) and (ask.kept or bid.kept):
        notes.append(
            f"No size is given for {counted(ask.missing, 'ask')} and {counted(bid.missing, 'bid')}."
        )
    layout = reading.layout
    unused = [name for i, name in enumerate(layout.headers) if i not in layout.roles.values()]
    if unused := [name for name in unused if not name.startswith("(column")]:
        notes.append(f"Columns not used: {', '.join(map(brief, unused[:12]))}.")
    return notes


def _trading_notes(trading: Trading) -> list[str]:
    notes = []
    if trading.ghosts:
        worst = trading.ghosts[:LISTED_GHOSTS]
        listed = "; ".join(
            f"{ghost.side} {brief(ghost.name)} at {figure(ghost.price, 6)} (row {ghost.row}), "
            f"{counted(ghost.passed_over, 'time')}"
            for ghost in worst
        )
        more = f"; and {rest:,} more" if (rest := trading.ghost_count - len(worst)) else ""
        notes.append(
            f"{counted(trading.ghost_count, 'ghost order')}, passed over far more than the other "
            f"trades make credible, as when a deletion is lost: {listed}{more}."
        )
    if trading.tied_better:
        notes.append(
            f"Clock ties: in {counted(trading.tied_better, 'trade')} a better offer came or went "
            "at the trade's own clock reading. That is no evidence that it was passed over."
        )
    if trading.both_new:
        notes.append(
            f"Clock ties: in {counted(trading.both_new, 'trade')} both orders arrived at the "
            "trade's own clock reading, which says nothing of ψ."
        )
    if trading.equal_weight < 0.8:
        notes.append(
            f"Pairs at equal prices trade at {percent(trading.equal_weight)} of the model's rate, "
            "as when prices are rounded. ψ and κ allow for that."
        )
    if trading.examined < trading.trades:
        notes.append(
            f"To bound time and memory, the verdict rests on {trading.examined:,} evenly spaced "
            f"trades of the {trading.trades:,}."
        )
    return notes
