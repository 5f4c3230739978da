"""Hosts and players without a browser, for the tests and the benchmark."""

import itertools
import time
from collections import deque

from tests.browser.harness import Server
from tests.socket_client import Client

SERVE = ["-m", "dashboard.cli", "serve"]
_KEYS = itertools.count()
_OPEN = []


def serve(folder, *flags, **variables):
    """`market-continuum serve`, which keeps its rooms in `folder`."""
    environment = {f"MARKET_CONTINUUM_{name}": value for name, value in variables.items()}
    environment["MARKET_CONTINUUM_DATA"] = str(folder)
    server = Server([*SERVE, *flags], "/", environment=environment)
    server.folder = folder
    return server


class Seated(Client):
    REMEMBERED: int | None = None

    async def connect(self):
        self.wire = deque(maxlen=self.REMEMBERED)
        """The messages that have come, as (kind, content)."""
        _OPEN.append(await super().connect())
        return self

    def _take(self, kind, content):
        self.wire.append((kind, content))
        super()._take(kind, content)

    @staticmethod
    def close_all():
        while _OPEN:
            _OPEN.pop().close()

    @classmethod
    async def at_door(cls, server):
        return await cls(f"{server.url}?page=game").open(frames=0)

    @classmethod
    async def host(cls, server):
        client = await cls.at_door(server)
        return await client.sit(await client.ask("game.host"))

    @classmethod
    async def join(cls, server, room):
        return await cls.back(server, {"room": room, "player": True})

    @classmethod
    async def back(cls, server, place):
        client = await cls(f"{server.url}?page=game&room={place['room']}").open(frames=0)
        return await client.sit(place)

    async def sit(self, place):
        self.latest.pop("game", None)
        self.place = await self.ask("game.sit", place | {"address": self.url.partition("?")[0]})
        self.room = self.place.get("room")
        await self.until(lambda: "game" in self.latest)
        return self

    @property
    def trader(self):
        return self.latest["game"].get("trader")

    async def phase(self, wanted):
        await self.until(lambda: self.latest["game"].get("phase") == wanted)

    def message(self, do, **fields):
        return {"do": do, "key": str(next(_KEYS)), "at": time.time()} | fields

    async def send(self, message, role=None):
        role = role or ("host" if "host" in self.place else "player")
        return await self.ask("game.act", {"role": role, "message": message})

    async def act(self, do, **fields):
        """The answer's code."""
        return (await self.send(self.message(do, **fields)))["code"]

    def some_move(self, rng):
        """What a hasty person might do: mostly post, and take what their customer can afford."""
        customer = self.trader and self.trader["customer"]
        if not customer:
            return self.message("withdraw")
        low, high = customer["low"], customer["high"]
        affordable = [number for number, price, _ in self.trader["offers"] if low <= price <= high]
        if affordable and rng.random() < 0.5:
            return self.message("take", offer=rng.choice(affordable), customer=customer["number"])
        prices = [price for price in range(low, high + 1) if abs(price - customer["value"]) < 20]
        standing = self.trader["offer"] and self.trader["offer"][1]
        price = rng.choice([price for price in prices if price != standing])
        return self.message("post", price=price, customer=customer["number"])
