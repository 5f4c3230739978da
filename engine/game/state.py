"""What a room is at one moment. Only `facts.apply` changes it.

`now` and `time` are milliseconds of the server's clock. `clock`, and names that end in `_at`, are
milliseconds of play since the round began, which stand still in a pause.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

ASK, BID = "ask", "bid"
OTHER_SIDE = {ASK: BID, BID: ASK}
BAZAAR, NOTICE_BOARD, SORTED_BOARD, ORDER_BOOK = RULES = (
    "bazaar",
    "notice-board",
    "sorted-board",
    "order-book",
)
RUNNING, PAUSED, OVER = "running", "paused", "over"
HOST = 0
"""Players are numbered up from 1, and a round's robots down from −1."""

Fact = list[Any]
"""[kind, *arguments], in JSON's types. See `facts`."""


class Settings(NamedTuple):
    rules: str
    seconds: int
    sight: int | None
    """Offers in sight at a time, in a bazaar."""
    practice: bool
    robots: int
    robot_psi: float | None
    """Per unit of price. None for robots that take the best offer that they have read."""


class Offer(NamedTuple):
    number: int
    trader: int
    side: str
    price: int


class Deal(NamedTuple):
    clock: int
    price: int
    taker: int
    maker: int
    buyer_value: int
    seller_value: int


class Row(NamedTuple):
    """One row of the event log."""

    clock: int
    event: str
    order: int
    side: str
    price: int | None
    counterparty: int | None
    robot: bool


@dataclass(slots=True)
class Customer:
    number: int
    side: str
    value: int
    opening_price: int
    arrived_at: int
    fate: str = "unserved"
    """Or "served", or "abandoned" by a player who went away or was removed."""


@dataclass(slots=True)
class Trader:
    """A player or a robot, within one round."""

    number: int
    side: str
    customer: Customer | None = None
    customer_due_at: int = 0
    offer: Offer | None = None
    sight: tuple[int, ...] = ()
    earlier_sight: tuple[int, ...] = ()
    looked_at: int = 0
    look_due_at: int | None = None
    turn_due_at: int = 0
    profit: int = 0
    deals: int = 0
    last_deal: Deal | None = None

    @property
    def robot(self) -> bool:
        return self.number < 0


@dataclass(slots=True)
class Round:
    number: int
    settings: Settings
    origin: int
    """The time at which the round would have begun, had it never paused."""
    phase: str = RUNNING
    stopped_at: int = 0
    paused_by: str | None = None
    traders: dict[int, Trader] = field(default_factory=dict)
    offers: dict[str, dict[int, Offer]] = field(default_factory=lambda: {ASK: {}, BID: {}})
    """The standing offers of each side, oldest first."""
    orders: int = 0
    customers: list[Customer] = field(default_factory=list)
    deals: list[Deal] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def length(self) -> int:
        return 1000 * self.settings.seconds

    def clock(self, now: int) -> int:
        return min(now - self.origin, self.length) if self.phase == RUNNING else self.stopped_at


@dataclass(slots=True)
class Player:
    number: int
    animal: str
    seen: int
    away: bool = False
    total: int = 0
    """Profit over the rounds that count."""


@dataclass(slots=True)
class Room:
    entries: int = 0
    time: int = 0
    """Of the last entry. Each entry's is later than the one before."""
    expires: int = 0
    locked: bool = False
    holders: dict[str, int] = field(default_factory=dict)
    """Whose token has each digest. A removed player stays here, so as to be told."""
    players: dict[int, Player] = field(default_factory=dict)
    rounds: list[Round] = field(default_factory=list)
    outcomes: dict[tuple[int, str], str] = field(default_factory=dict)
    """By who acted and the key that they sent."""

    @property
    def live(self) -> Round | None:
        """The round that is running or paused."""
        return self.rounds[-1] if self.rounds and self.rounds[-1].phase != OVER else None


def profit(side: str, value: int, price: int) -> int:
    """What the broker of a customer with this value keeps of a deal at this price."""
    return value - price if side == BID else price - value


def priority(offer: Offer) -> tuple[int, int]:
    """Sorts one side's offers best first: by price, and then by time."""
    return (offer.price if offer.side == ASK else -offer.price), offer.number
