"""Seats a tab in a room, carries its actions there, and keeps its screen up to date."""

import asyncio
import contextlib
import time
from typing import Any

from dashboard.core.requests import action, explain, fields
from dashboard.core.viewer import Page, Viewer
from dashboard.pages.game import results, rooms
from engine import game
from engine.errors import InputError
from engine.game import Games, Refusal, Seat, limits

SEATING_SECONDS = 3
PROJECTOR_SECONDS = 0.15
"""The least time between two pictures of a busy market, which a slow computer could not draw."""
_IN_PLAY = ("running", "paused")


class View(Page):
    """A tab holds the host's seat, a player's, or both if one person plays alone."""

    _games: Games

    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._seats: dict[str, Seat] = {}
        self._joined: dict[str, Seat] = {}
        self._seen: dict[str, Any] = {}
        self._shown: dict[str, Any] = {}
        self._results = results.Panel(viewer)
        self._seated = asyncio.Event()
        # A tab's actions keep their order, and a flood of them holds only one thread.
        self._turn = asyncio.Lock()
        self._rest: asyncio.TimerHandle | None = None
        viewer.show("page-game", "pages/game/page.html", game=game, limits=limits)

    def enter(self) -> None:
        if self._seats and self.viewer.state.page == "game":
            rooms.SWEEP.add(self._games, self, self._any_seat())
            self.refresh()

    def leave(self) -> None:
        rooms.SWEEP.discard(self)
        if self._rest:
            self._rest.cancel()
        self._rest = None

    @action
    async def host(self, _: object) -> dict[str, str]:
        async with self._turn:
            seat = await rooms.stored((await self._open()).host, self.viewer.session.client)
        return {"room": seat.room, "host": seat.token}

    @action
    async def sit(self, value: Any) -> dict[str, str]:
        """Take the seats of the tokens `host` and `player`. A `player` of true is a new one."""
        code, host, player, address = fields(value, "room", "host", "player", "address")
        async with self._turn:
            try:
                seats = await rooms.stored(self._find, await self._open(), code, host, player)
            except InputError as error:
                self._show_door(error.phrase)
                return {"refused": getattr(error, "code", "no-games")}
            if "host" in seats:
                self._reach = await rooms.stored(rooms.reach, str(address)[:500])
        self._seats, self._seen = seats, {}
        self._seated.set()
        self.viewer.state.room = room = self._any_seat().room
        self.enter()
        return {"room": room} | {role: seat.token for role, seat in seats.items()}

    @action
    async def stand(self, _: object) -> None:
        self.viewer.state.room = ""
        try:
            await self._open()
        except InputError as error:
            return self._show_door(error.phrase)
        self._show_door()

    @action
    async def act(self, value: Any) -> dict[str, Any]:
        """`message` is as engine.game describes it, and `role` says for which of our seats."""
        role, message = fields(value, "role", "message")
        seat = await self._seat("host" if role == "host" else "player")
        async with self._turn:
            answer = await rooms.stored(self._games.act, seat, message)
        self.refresh()
        return answer | {"text": answer["text"] and self.viewer.language.text(answer["text"])}

    @action
    def here(self, _: object) -> float:
        """A sign of life. The answer is the server's time, by which a tap is dated."""
        with contextlib.suppress(Refusal):
            if "player" in self._seats:
                self._games.here(self._seats["player"])
        return time.time()

    @action
    async def log(self, rounds: Any) -> str:
        seat = await self._seat("host")
        return (await self.viewer.jobs.run(self._games.log, seat, rounds)).decode()

    @action
    def choose(self, value: Any) -> None:
        self._results.choose(*fields(value, "round", "pooled"))

    @action
    async def figure(self, _: object) -> Any:
        return await self.viewer.jobs.share(results.FIGURE)

    @action
    async def delete(self, _: object) -> None:
        seat = await self._seat("host")
        await rooms.stored(self._games.delete, seat)
        await self.stand(None)

    async def _open(self) -> Games:
        self._games = await self.viewer.jobs.share(rooms.GAMES)
        return self._games

    def _find(self, games: Games, code: Any, host: Any, player: Any) -> dict[str, Seat]:
        client, seats = self.viewer.session.client, {}
        if player is True:
            # A connection joins a room once, however often it asks.
            room = "".join(filter(str.isalnum, str(code)[:40].upper()))
            if room not in self._joined:
                self._joined[room] = games.join(room, client)
            player = self._joined[room].token
        for token in (host, player) if host and player else (host or player,):
            seat = games.seat(code, token, client)
            seats[(games.view(seat) or {})["role"]] = seat
        return seats

    async def _seat(self, role: str) -> Seat:
        """The seat for that role, or else the other, which the game will refuse."""
        try:
            # After a drop, an unanswered tap comes again before the browser has sat down.
            await asyncio.wait_for(self._seated.wait(), SEATING_SECONDS)
            return self._seats.get(role) or self._any_seat()
        except TimeoutError:
            raise Refusal("not-seated") from None

    def _any_seat(self) -> Seat:
        if not self._seats:
            raise Refusal("not-seated")
        return next(iter(self._seats.values()))

    def refresh(self, rested: bool = False) -> None:
        if self._rest and not rested:
            return
        self._rest = None
        try:
            self._refresh()
        except Exception as error:
            self._show_door(explain(error))

    def _refresh(self) -> None:
        news = {
            role: view
            for role, seat in self._seats.items()
            if (view := self._games.view(seat, unless=self._seen.get(role)))
        }
        if not news:
            return
        self._seen |= news
        host, player = self._seen.get("host"), self._seen.get("player")
        latest, trader = next(iter(news.values())), player and player["trader"]
        in_play = latest["phase"] in _IN_PLAY
        common = {"phase": latest["phase"], "round": latest["round"]}
        if host:
            self._show_host(host, common)
        if player:
            outcome = trader and not in_play and {k: trader[k] for k in ("profit", "deals", "rank")}
            own = {key: player[key] for key in ("animal", "number", "total")}
            own |= {"total": None, "waiting": not trader} if in_play else {}
            self._show("player", **common, **own, outcome=outcome, alone=bool(host))
        screen = "player" if player and (in_play or not host) else "host"
        if screen == "host" and in_play:
            self._rest = asyncio.get_running_loop().call_later(
                PROJECTOR_SECONDS, self.refresh, True
            )
        about = {"screen": screen, "elapsed": latest["elapsed"], "trader": trader}
        self.viewer.session.send("game", common | about)

    def _show_host(self, view: dict[str, Any], common: dict[str, Any]) -> None:
        room = {key: view[key] for key in ("room", "locked", "players")}
        self._show("room", **room, reach=self._reach)
        self._show("market", **common, market=view["market"])
        own = self._seen.get("player", {}).get("number")
        self._results.follow(self._games, self._seats["host"], view["finished"], own)

    def _show_door(self, problem: str | None = None) -> None:
        self._seats, self._seen = {}, {}
        self._seated.clear()
        self.leave()
        games = getattr(self, "_games", None)
        hosting = games and games.hosting
        self._show("door", hosting=hosting, problem=problem, room=self.viewer.state.room)
        self.viewer.session.send("game", {"screen": "door"})

    def _show(self, part: str, **values: Any) -> None:
        if self._shown.get(part) != values:
            self._shown[part] = values
            self.viewer.show(f"game-{part}", f"pages/game/{part}.html", game=game, **values)
