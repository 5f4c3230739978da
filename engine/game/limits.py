"""The game's stated numbers. Times are whole milliseconds unless a name says otherwise."""

MEAN_VALUE, VALUE_SPREAD = 100, 20
VALUES = (20, 180)
"""Customers' values are cut off four standard deviations from the mean."""
PRICES = (1, 200)

ROUND_SECONDS = (10, 600)
SIGHT = (1, 3)
ROBOT_PSI = (0.0, 10.0)
FULL_ENOUGH = 12
"""Unless the host says how many, robots bring a round up to this many traders."""

LOOK_TIME = 1_000
GIVE_UP_TIME = 4_000
STALE_TIME = 5_000
"""An action that took longer than this to arrive is refused."""
AWAY_TIME = 15_000
PULSE_TIME = 1_000
"""A running round stores something at least this often, to show that a server is driving it."""
STALL_TIME = 5_000
"""A running round that stored nothing for this long had no server, and is paused."""

PLAYERS = 200
ROUNDS = 30
ROOMS = 1_000
ENTRIES = 300_000
"""Stored steps in a room. It bounds a room's size, and the time that a process takes to load it."""
KEEP_DAYS = 30
DAY = 86_400_000
KEEP_TIME = KEEP_DAYS * DAY
KEY_LENGTH = 64

# Each is (how many at once, how many more a second), counted by each process.
ACTION_RATE = (10, 5.0)
GUESS_RATE = (20, 0.5)
HOSTING_RATE = (30, 1 / 60)
