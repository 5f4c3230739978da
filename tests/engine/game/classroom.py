"""A room on a clock that the test moves."""

import itertools
from random import Random

from engine.game import Games, ServerSettings

START = 1_800_000_000.0


class Classroom:
    def __init__(self, folder, people=0, seed=0):
        self.folder, self.time, self.rng = folder, START, Random(seed)
        self.keys = itertools.count()
        self.games = self.another_process()
        self.host = self.games.host()
        self.players = [self.games.join(self.host.room) for _ in range(people)]

    def another_process(self):
        return Games(ServerSettings(self.folder), clock=lambda: self.time, rng=self.rng)

    def act(self, seat, do, **fields):
        return self.games.act(seat, {"do": do, "key": str(next(self.keys)), **fields})["code"]

    def start(self, rules="sorted-board", robots=0, **settings):
        assert self.act(self.host, "start", rules=rules, robots=robots, **settings) == "done"
        self.games.advance(self.host)

    def wait(self, seconds, present=None, step=0.25):
        for _ in range(round(seconds / step)):
            self.time += step
            for seat in self.players if present is None else present:
                self.games.here(seat)
            self.games.advance(self.host)

    def robot_round(self, rules, robots=30, seconds=120, **settings):
        self.start(rules, robots, seconds=seconds, **settings)
        self.wait(seconds + 0.25)
        view = self.games.view(self.host)
        assert view["phase"] == "over"
        return view["round"]["number"]

    def trader(self, seat):
        return self.games.view(seat)["trader"]

    def room(self, games=None):
        return (games or self.games)._replica(self.host.room).room
