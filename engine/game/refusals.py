"""Every way in which the game says no: a code for programs, and a plain sentence for people."""

from engine.errors import InputError
from engine.game import limits
from engine.phrases import Phrase, phrase

REFUSALS: dict[str, Phrase] = {
    "too-late": phrase("Too late: that offer has gone."),
    "not-in-sight": phrase("That offer is not among those that you can see."),
    "above-value": phrase("Your customer will not pay that much."),
    "below-value": phrase("Your customer will not sell for that little."),
    "bad-price": phrase(
        "A price is a whole number from {low} to {high}.",
        low=limits.PRICES[0],
        high=limits.PRICES[1],
    ),
    "no-offer": phrase("You have no offer to withdraw."),
    "no-customer": phrase("Wait for your next customer."),
    "new-customer": phrase("You have a new customer now. Check their price first."),
    "still-looking": phrase("You are still looking."),
    "all-in-sight": phrase("You can already see every offer."),
    "no-round": phrase("No round is being played."),
    "paused": phrase("The round is paused."),
    "not-paused": phrase("The round is not paused."),
    "round-under-way": phrase("End this round before you start another."),
    "bad-rules": phrase("Choose a bazaar, a notice board, a sorted board or an order book."),
    "bad-seconds": phrase(
        "A round lasts from {low} to {high} whole seconds.",
        low=limits.ROUND_SECONDS[0],
        high=limits.ROUND_SECONDS[1],
    ),
    "bad-sight": phrase(
        "A bazaar shows from {low} to {high} offers at a time.",
        low=limits.SIGHT[0],
        high=limits.SIGHT[1],
    ),
    "bad-robots": phrase(
        "The number of robots must be whole, and a round holds {most} traders at most.",
        most=limits.PLAYERS,
    ),
    "bad-psi": phrase(
        "The robots' ψ must be from {low:g} to {high:g}.",
        low=limits.ROBOT_PSI[0],
        high=limits.ROBOT_PSI[1],
    ),
    "too-few-traders": phrase("A round needs two traders. Wait for players, or add robots."),
    "room-used-up": phrase(
        "This room has played all that it can hold. Download its log, and host a new game."
    ),
    "no-such-player": phrase("That player is not in the room."),
    "no-such-round": phrase("Choose rounds that this room has played."),
    "round-not-over": phrase("A round is measured once it is over."),
    "cannot-pool": phrase("Only counted rounds with the same rules can be pooled."),
    "bad-action": phrase("The game did not understand that. Reload the page."),
    "too-fast": phrase("That was too fast. Wait a moment, and try again."),
    "stale": phrase("That tap took too long to arrive, so nothing was done."),
    "host-only": phrase("Only the host can do that."),
    "players-only": phrase("Join the room as a player to trade."),
    "no-room": phrase(
        "No room has that code. Check it: a room lasts {days} days, unless its host deletes it.",
        days=limits.KEEP_DAYS,
    ),
    "not-seated": phrase("You do not have a place in this room."),
    "removed": phrase("The host has removed you from this room."),
    "locked": phrase("The host has locked this room."),
    "room-full": phrase("This room is full: it holds {most} players.", most=limits.PLAYERS),
    "too-many-guesses": phrase("Too many wrong codes were tried. Wait a little, and try again."),
    "too-many-rooms": phrase("This server cannot open another room now. Try again later."),
    "hosting-off": phrase("Hosting games is switched off on this server."),
    "not-stored": phrase(
        "The server could not reach its stored games, so nothing was done. Try again. "
        "If this goes on, its disk may be full."
    ),
}


class Refusal(InputError):
    """Something that the game will not do. `code` is a key of REFUSALS. Nothing has changed."""

    def __init__(self, code: str) -> None:
        super().__init__(REFUSALS[code])
        self.code = code


def whole(value: object, span: tuple[int, int], code: str) -> int:
    """`value`, which came from a browser, as a whole number within `span`."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Refusal(code)
    if not span[0] <= value <= span[1] or value != int(value):
        raise Refusal(code)
    return int(value)
