"""The words for the codes in a view, so that each reader can have them in their own language."""

from engine.game.state import BAZAAR, NOTICE_BOARD, ORDER_BOOK, SORTED_BOARD
from engine.phrases import Phrase, phrase, plural

ROBOT = "robot"
ANIMALS: dict[str, Phrase] = {
    "ant": phrase("Ant"),
    "badger": phrase("Badger"),
    "bear": phrase("Bear"),
    "beaver": phrase("Beaver"),
    "bee": phrase("Bee"),
    "camel": phrase("Camel"),
    "cat": phrase("Cat"),
    "crab": phrase("Crab"),
    "deer": phrase("Deer"),
    "dolphin": phrase("Dolphin"),
    "eagle": phrase("Eagle"),
    "falcon": phrase("Falcon"),
    "flamingo": phrase("Flamingo"),
    "fox": phrase("Fox"),
    "frog": phrase("Frog"),
    "gazelle": phrase("Gazelle"),
    "giraffe": phrase("Giraffe"),
    "hare": phrase("Hare"),
    "hedgehog": phrase("Hedgehog"),
    "heron": phrase("Heron"),
    "horse": phrase("Horse"),
    "jaguar": phrase("Jaguar"),
    "kangaroo": phrase("Kangaroo"),
    "koala": phrase("Koala"),
    "lion": phrase("Lion"),
    "llama": phrase("Llama"),
    "lynx": phrase("Lynx"),
    "octopus": phrase("Octopus"),
    "otter": phrase("Otter"),
    "owl": phrase("Owl"),
    "panda": phrase("Panda"),
    "parrot": phrase("Parrot"),
    "penguin": phrase("Penguin"),
    "puma": phrase("Puma"),
    "squirrel": phrase("Squirrel"),
    "swan": phrase("Swan"),
    "tiger": phrase("Tiger"),
    "toucan": phrase("Toucan"),
    "turtle": phrase("Turtle"),
    "zebra": phrase("Zebra"),
}
RULE_NAMES: dict[str, Phrase] = {
    BAZAAR: phrase("Bazaar"),
    NOTICE_BOARD: phrase("Notice board"),
    SORTED_BOARD: phrase("Sorted board"),
    ORDER_BOOK: phrase("Order book"),
}
_RULE_TEXTS = {
    NOTICE_BOARD: phrase(
        "You see all the offers, in no order of price. "
        "Take one, or post your own and wait for someone to take it."
    ),
    SORTED_BOARD: phrase(
        "You see all the offers, with the best first. "
        "Take one, or post your own and wait for someone to take it."
    ),
    ORDER_BOOK: phrase(
        "You see the best offers of both buyers and sellers. "
        "When a buyer's price meets a seller's, the deal is made at once."
    ),
}


def player_name(animal: str, number: int) -> Phrase:
    """A generated name, as in `player_name("fox", 12)`, which is "Fox 12"."""
    if animal == ROBOT:
        return phrase("Robot {number}", number=abs(number))
    return phrase("{animal} {number}", animal=ANIMALS[animal], number=number)


def rules_text(rules: str, sight: int | None) -> Phrase:
    """A round's rules in two sentences."""
    if rules != BAZAAR:
        return _RULE_TEXTS[rules]
    return plural(
        "You see {count} offer at a time, picked by chance. Take it, look again, or post your own.",
        "You see {count} offers at a time, picked by chance. "
        "Take one, look again, or post your own.",
        sight or 1,
    )
