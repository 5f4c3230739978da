"""The class game, without its screens: rules, robots, stored rooms, views and results.

A process makes one `Games()`, after any fork. It raises InputError if there is no writable folder,
or if the stored games are of a newer format. It reads three variables:

    MARKET_CONTINUUM_DATA         the folder; by default the user's data folder
    MARKET_CONTINUUM_HOSTING      0 refuses new rooms (`games.hosting`); open rooms play on
    MARKET_CONTINUUM_ROOM_LETTER  begins each room code, for a proxy that routes among machines

These may wait for the disk, so call them in a thread:

    host(client) -> Seat                 a new room; Seat has .room (the code) and .token (secret)
    join(code, client) -> Seat           a new player
    seat(code, token, client) -> Seat    a host or player who comes back
    act(seat, message) -> {ok, code, text}
    advance(seat) -> revision            catch up with other processes; drive robots and the clock
    log(seat, rounds=None) -> bytes      host only, at any time; by default all counted rounds,
                                         or the practice rounds while there are no others
    result(seat, rounds) -> Result       host only; the first in a process takes seconds
    delete(seat)                         host only
    tidy()                               delete expired rooms; the calls above do it now and then

These use memory alone while the room is in use, and can run on the event loop:

    view(seat, unless=None) -> dict      None if only `elapsed` differs from the view `unless`
    here(seat)                           on a sign of life from the browser, every few seconds

`client` is any text that tells callers apart, such as an address. It is not stored. All but `act`
raise `Refusal`, an InputError with `.code` and `.phrase`. A server advances each room that
has a screen many times a second, and sends new views when the revision has changed.

A running round that nobody advances for 5 s pauses. A player with no `here` or `act` for 15 s of
play is away: their offer is withdrawn, and they get a new customer when they are back.

Messages
--------
`act` takes a message just as the browser sent it. Each has `do`, and a `key` of 1 to 64 ASCII
characters that its sender never uses for another action, even after a reload. A key that was
carried out is answered as before, and not carried out again. The answer's `code` is "done", "deal",
or a key of REFUSALS with its Phrase as `text`. A message may say when it was made, as `at`, in
seconds since 1970 on the server's clock. It is then refused if it comes over 5 s later.

    player  post {price}, take {offer}, withdraw, look, give-up. Each may name the `customer` on the
            screen, and is then refused if another has come since. To change an offer, post again.
    host    start {rules="bazaar", seconds=120 (60 in practice), sight=2, practice=false,
            robots=null (fill to 12), robot_psi=null}, pause, resume, end, lock, unlock,
            remove {player}

Views
-----
Times are seconds of play, and an offer is [number, price, robot]. Views share parts: change none.
`player_name(animal, number)`, `rules_text(rules, sight)` and RULE_NAMES give the words.

    both    role ("host", "player"), room, phase ("lobby", "running", "paused", "over"), elapsed,
            round: null or {number, rules, seconds, sight, practice, robots, robot_psi,
            paused_by (null, "host", "server")}
    player  number, animal, away, total (profit in counted rounds),
            trader: null until they are in a round, then
              side ("bid" buys, "ask" sells), profit, deals, rank (once the round is over)
              customer: null or {number, value, price (to start from), low, high (may be posted)}
              customer_due: when the next comes, while there is none
              offer: their own, or null;  offers: the other side's, in the order to show;
              those priced from `low` to `high` can be taken
              own_side: null but in an order book, which shows the best 8 of each side
              looking: a bazaar's next offers are on their way
              last_deal: null or {price, profit, took, robot}; it is new when `deals` has grown
    host    locked, expires (seconds since 1970), players [[number, animal, away]], usual_robots,
            rounds_left, finished [{as round, and pool: the rounds it can be pooled with}],
            market: null between rounds, else {standing {ask, bid}, deals,
              tape [[time, price, robot]] (the last 12), levels {ask, bid: [[price, offers, of which
              robots']]} (best first; null in a bazaar and on a notice board)}

Result.figures
--------------
    rounds, rules, sight, practice
    verdict             "estimated"; "order-book" (lower bounds only); or, with no ψ and no market,
                        "too-few-deals", "too-few-choices" or "not-identified"
    psi_sigma, psi      each with _low and _high (95 %); sigma is that of the logged prices
    choices, best_share the deals with a choice between prices, and the share that took the best
    deals, robot_share  the share of deals in which a robot was the taker
    efficiency          gains over possible_gains, those of clearing each round at one price
    dispersion          the standard deviation of deals' prices within a round; and mean_price
    missed_deals        gainful deals that the customers who left unserved could have made
    demand, supply      [[value, customers]], in the order of the curve; and clearing_price
    deal_prices, deal_robots   in order of time; 1 where either party was a robot
    brokers             best first: {rank, number, animal, robot, profit, deals}

A figure that the rounds cannot give is None.
"""

from engine.game.games import Games, Seat
from engine.game.refusals import REFUSALS, Refusal
from engine.game.results import Result
from engine.game.settings import ServerSettings
from engine.game.state import RULES
from engine.game.words import ANIMALS, RULE_NAMES, player_name, rules_text

__all__ = [
    "ANIMALS",
    "REFUSALS",
    "RULES",
    "RULE_NAMES",
    "Games",
    "Refusal",
    "Result",
    "Seat",
    "ServerSettings",
    "player_name",
    "rules_text",
]
