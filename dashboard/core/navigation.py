"""The pages, in the order of the header. Each is the folder dashboard/pages/NAME."""

from typing import NamedTuple

from engine.phrases import Phrase, phrase


class Entry(NamedTuple):
    title: Phrase
    shows_stage: bool = False


PAGES = {
    "live": Entry(phrase("Live"), shows_stage=True),
    "continuum": Entry(phrase("Continuum")),
    "paper": Entry(phrase("Paper")),
    "data": Entry(phrase("Data")),
    "learn": Entry(phrase("Learn"), shows_stage=True),
    "game": Entry(phrase("Game")),
}
