"""The measurement of finished rounds: the public `fit`, run on their log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import engine
from engine.game import log, outcomes
from engine.game.refusals import Refusal
from engine.game.state import NOTICE_BOARD, ORDER_BOOK, OVER, Round
from engine.market import Market
from engine.phrases import Phrase, phrase, plural

LEAST_CHOICES = 5
"""With fewer choices between prices than this, no ψ is shown: its interval would mean little."""
_PSI = ("psi", "psi_low", "psi_high", "psi_sigma", "psi_sigma_low", "psi_sigma_high", "sigma")


@dataclass(frozen=True)
class Result:
    """figures: JSON's types; the package's docstring lists the keys.
    notes: the verdict in words, and then what to bear in mind.
    market: the fitted market, to simulate. None where ψ was not measured.
    """

    figures: dict[str, Any]
    notes: list[Phrase]
    market: Market | None


def pool_of(round_: Round) -> tuple[Any, ...]:
    """Rounds can be pooled where this is equal. A practice round pools with no other."""
    settings = round_.settings
    return settings.rules, settings.sight, round_.number if settings.practice else None


def check(rounds: Sequence[Round]) -> None:
    if any(round_.phase != OVER for round_ in rounds):
        raise Refusal("round-not-over")
    if len({pool_of(round_) for round_ in rounds}) != 1:
        raise Refusal("cannot-pool")


def measure(rounds: Sequence[Round]) -> Result:
    """Measure rounds that pass `check`, as one market."""
    settings, market = rounds[0].settings, None
    figures = {
        "rounds": [round_.number for round_ in rounds],
        "rules": settings.rules,
        "sight": settings.sight,
        "practice": settings.practice,
        **outcomes.figures(rounds),
        "verdict": "too-few-deals",
        "choices": None,
        "best_share": None,
        **dict.fromkeys(_PSI),
    }
    if figures["deals"] >= LEAST_CHOICES:
        # We wrote this log, so a doubt that chance raises must not cost the class its result.
        fitted = engine.fit(log.as_csv(rounds), doubts="accept")
        trades = fitted.report["trades"]
        figures |= {"choices": trades["with_choice"], "best_share": trades["best_share"]}
        if trades["with_choice"] < LEAST_CHOICES:
            figures["verdict"] = "too-few-choices"
        elif fitted.verdict == "not-identified":
            figures["verdict"] = fitted.verdict
        else:
            figures |= {"verdict": fitted.verdict, **{key: fitted.report[key] for key in _PSI}}
            market = fitted.market
    return Result(figures, [_verdict(figures), *_cautions(rounds, figures)], market)


def _verdict(figures: dict[str, Any]) -> Phrase:
    match figures["verdict"]:
        case "too-few-deals":
            return plural(
                "{count} deal is too few to measure ψ. Play for longer, or add robots.",
                "{count} deals are too few to measure ψ. Play for longer, or add robots.",
                figures["deals"],
            )
        case "too-few-choices":
            return phrase(
                "Too few deals had a choice between prices to measure ψ. "
                "Play these rules again and pool the rounds, or add robots."
            )
        case "not-identified":
            return phrase(
                "These choices cannot tell one ψ from another. "
                "Play these rules again and pool the rounds."
            )
        case "order-book":
            return phrase(
                "Every deal that had a choice took the best price, as in an order book. "
                "ψσ is at least {low:.1f}.",
                low=figures["psi_sigma_low"],
            )
    return phrase(
        "ψσ is {value:z.1f}, with a 95 % interval from {low:z.1f} to {high:z.1f}.",
        value=figures["psi_sigma"],
        low=figures["psi_sigma_low"],
        high=figures["psi_sigma_high"],
    )


def _cautions(rounds: Sequence[Round], figures: dict[str, Any]) -> list[Phrase]:
    notes = []
    if figures["practice"]:
        notes.append(phrase("This was a practice round, and does not count."))
    if figures["verdict"] == "estimated":
        if figures["psi_low"] <= 0 <= figures["psi_high"]:
            notes.append(phrase("The interval holds zero, so the choices may be blind to price."))
        elif figures["psi_high"] < 0:
            notes.append(phrase("Worse prices were taken more often than chance would have it."))
    if figures["verdict"] == "order-book" and figures["rules"] == ORDER_BOOK:
        notes.append(phrase("Under these rules the book chooses the price, not the players."))
    if figures["robot_share"]:
        notes.append(
            phrase(
                "Robots took the offer in {share:.0f}\u00a0% of the deals.",
                share=100 * figures["robot_share"],
            )
        )
        if figures["rules"] == NOTICE_BOARD and any(
            round_.settings.robots and round_.settings.robot_psi is None for round_ in rounds
        ):
            notes.append(phrase("Robots read only a few notices before they choose."))
    if rounds[-1].number > 1 and not figures["practice"]:
        notes.append(
            phrase(
                "People learn from round to round, so a change may come from practice as well as "
                "from the rules. To tell them apart, play the first rules again at the end."
            )
        )
    return notes
