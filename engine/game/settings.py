"""What whoever runs the server chooses, through the environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from engine.errors import InputError

CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ23456789"
"""No vowels, so that a code spells no word, and no signs that look alike from the back row."""
CODE_LENGTH = 6
_YES, _NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


@dataclass(frozen=True)
class ServerSettings:
    folder: Path
    hosting: bool = True
    letter: str = ""
    """Begins every room code made here, so that a proxy can tell which machine has a room."""

    @classmethod
    def read(cls, environment: Mapping[str, str] = os.environ) -> "ServerSettings":
        folder = environment.get("MARKET_CONTINUUM_DATA", "").strip()
        hosting = environment.get("MARKET_CONTINUUM_HOSTING", "").strip().lower() or "1"
        letter = environment.get("MARKET_CONTINUUM_ROOM_LETTER", "").strip().upper()
        if hosting not in _YES + _NO:
            raise InputError(
                "MARKET_CONTINUUM_HOSTING must be 1 or 0, and is {value}.", value=hosting
            )
        if len(letter) > 1 or letter not in CODE_LETTERS:
            raise InputError(
                "MARKET_CONTINUUM_ROOM_LETTER must be one of {letters}, and is {value}.",
                letters=CODE_LETTERS,
                value=letter,
            )
        usual = platformdirs.user_data_path("market-continuum", appauthor=False)
        return cls(Path(folder).expanduser() if folder else usual, hosting in _YES, letter)
