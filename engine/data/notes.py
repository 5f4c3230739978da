"""How the file was read and what was set aside, in sentences. They are text, never markup."""

from engine.checks import brief
from engine.data import calibration
from engine.data.account import Layout
from engine.data.figures import figure, percent
from engine.data.measurement import Measurement
from engine.data.options import quoted
from engine.data.trades import Trading
from engine.phrases import joined, phrase, plural

LISTED_GHOSTS = 5


def how_read(measured: Measurement) -> str:
    """The file in one sentence."""
    reading, found = measured.reading, measured.calibration
    spans = {
        "second": phrase("{count} seconds", count=figure(found.duration)),
        "day": phrase("{count} days", count=figure(found.duration)),
    }
    span = spans.get(reading.time_unit, phrase("{count} time units", count=figure(found.duration)))
    values = {
        "rows": plural("{count} row", "{count:,} rows", reading.rows),
        "span": span if found.duration else phrase("one moment"),
    }
    if not measured.trading:
        return phrase("Read as adverts: {rows} over {span}.", **values)
    trades = plural("{count} trade", "{count:,} trades", measured.trading.trades)
    return phrase(
        "Read as an event log: {rows} over {span}, with {trades}.", trades=trades, **values
    )


def columns_read(layout: Layout) -> str:
    """The container, the header's row, and what each column was used for."""
    pairs = zip(layout.uses, layout.headers, strict=True)
    columns = joined(", ", (f"{use}={brief(header)}" for use, header in pairs if use))
    if not layout.header_row:
        return phrase("Format: {form}. Columns: {columns}.", form=layout.form, columns=columns)
    return phrase(
        "Format: {form}; header in row {row}. Columns: {columns}.",
        form=layout.form,
        row=layout.header_row,
        columns=columns,
    )


def set_aside(measured: Measurement) -> list[str]:
    """Everything that was left out, and why."""
    reading, found = measured.reading, measured.calibration
    notes = _trading_notes(measured.trading) if measured.trading else []
    if skipped := sum(one.total for one in reading.skipped):
        notes.append(plural("{count} row skipped.", "{count:,} rows skipped.", skipped))
    notes += [one.text for one in (*reading.skipped, *measured.replaced)]
    if empty := reading.empty_rows:
        notes.append(plural("{count} empty row skipped.", "{count:,} empty rows skipped.", empty))
    if found.opening:
        notes.append(
            phrase(
                "{count:,} orders of the opening snapshot rest in the book but do not count as "
                "arrivals.",
                count=found.opening,
            )
        )
    if found.tokens:
        notes.append(
            plural(
                "Left out of σ and the arrival laws: {count} price that stands for none, as 0 "
                "does. Its order still counts in φ.",
                "Left out of σ and the arrival laws: {count:,} prices that stand for none, as 0 "
                "does. Their orders still count in φ.",
                found.tokens,
            )
        )
    if far := sum(side.prices.set_aside for side in found.sides) - found.tokens:
        notes.append(
            phrase(
                "Left out of σ and the arrival laws: {prices} more than {fence} from the reference "
                "(typing errors, or orders at any price).",
                prices=plural("{count} price", "{count:,} prices", far),
                fence=figure(found.fence),
            )
        )
    if large := sum(side.sizes.set_aside for side in found.sides):
        notes.append(
            plural(
                "Left out of λ: {count} size above {fence:g} times the median.",
                "Left out of λ: {count:,} sizes above {fence:g} times the median.",
                large,
                fence=calibration.SIZE_FENCE,
            )
        )
    ask, bid = (side.sizes for side in found.sides)
    if (ask.missing or bid.missing) and (ask.kept or bid.kept):
        notes.append(
            phrase(
                "No size is given for {asks} and {bids}.",
                asks=plural("{count} ask", "{count:,} asks", ask.missing),
                bids=plural("{count} bid", "{count:,} bids", bid.missing),
            )
        )
    for layout in filter(None, (reading.layout, reading.trades_layout)):
        filled = {layout.headers[i] for row in layout.preview for i, cell in enumerate(row) if cell}
        if unused := [h for h in layout.unused if h in filled or not h.startswith("(column")]:
            notes.append(phrase("Columns not used: {names}.", names=quoted(unused, 40)))
    return notes


def _trading_notes(trading: Trading) -> list[str]:
    notes: list[str] = []
    if trading.ghosts:
        listed: list[str] = [
            plural(
                "{side} {name} at {price} (row {row}), {count} time",
                "{side} {name} at {price} (row {row}), {count:,} times",
                ghost.passed_over,
                side=phrase("bid") if ghost.side == "bid" else phrase("ask"),
                name=brief(ghost.name),
                price=figure(ghost.price, 6),
                row=ghost.row,
            )
            for ghost in trading.ghosts[:LISTED_GHOSTS]
        ]
        if rest := trading.ghost_count - len(listed):
            listed.append(phrase("and {count:,} more", count=rest))
        notes.append(
            phrase(
                "{ghosts}, passed over far more than the other trades make credible, as when a "
                "deletion is lost: {listed}.",
                ghosts=plural("{count} ghost order", "{count:,} ghost orders", trading.ghost_count),
                listed=joined("; ", listed),
            )
        )
    if trading.tied_better:
        notes.append(
            phrase(
                "Clock ties: in {trades} a better offer came or went at the trade's own clock "
                "reading. That is no evidence that it was passed over.",
                trades=plural("{count} trade", "{count:,} trades", trading.tied_better),
            )
        )
    if trading.both_new:
        notes.append(
            phrase(
                "Clock ties: in {trades} both orders arrived at the trade's own clock reading, "
                "which says nothing of ψ.",
                trades=plural("{count} trade", "{count:,} trades", trading.both_new),
            )
        )
    if trading.equal_weight < 0.8:
        notes.append(
            phrase(
                "Pairs at equal prices trade at {share} of the model's rate, as when prices are "
                "rounded. ψ and κ allow for that.",
                share=percent(trading.equal_weight),
            )
        )
    if trading.examined < trading.trades:
        notes.append(
            phrase(
                "To bound time and memory, the verdict rests on {examined:,} evenly spaced trades "
                "of the {trades:,}.",
                examined=trading.examined,
                trades=trading.trades,
            )
        )
    return notes
