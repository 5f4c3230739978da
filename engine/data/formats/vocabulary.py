"""The words that people use for columns, sides and events.

They are English, Spanish, Portuguese, French, German and Italian. A word that is not here is told
by what its rows do, or asked about.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from engine.data.events import AMEND, ASK, BID, CANCEL, IGNORED, NEW, TRADE, UNKNOWN

T = TypeVar("T")


def _table(lists: dict[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, words in lists.items() for word in words.split()}


_USUAL_HEADERS = _table({
    "date": "date day fecha dia",
    "time": "time timestamp datetime t seconds tiempo hora fechahora fechayhora instante "
    "marcadetiempo segundos",
    # "tamao" is what is left of "tamaño" in a code page other than Windows-1252.
    "size": "size amount quantity qty volume tamano tamao cantidad monto volumen importe",
    "side": "side direction buysell lado sentido compraventa",
    "price": "price rate limitprice precio tasa cotizacion",
    "event": "event eventtype evento suceso tipodeevento",
    "order": "order orderid id orden idorden iddeorden ordenid pedido",
    "counterparty": "counterparty counterpartyid counterpart contraparte contrapartida",
    "market": "market marketid book mercado libro",
})  # fmt: skip
_OTHER_HEADERS = _table({
    "date": "data datum jour tag giorno posted published publicado",
    "time": "ts clock elapsed sec secs second ms when created createdat postedat zeit uhrzeit "
    "zeitstempel temps heure horodatage tempo ora horario momento reloj cuando timeleft",
    "size": "shares units lots vol sz amt unidades cant quantidade tamanho quantite taille montant "
    "menge anzahl betrag grosse stuck stuckzahl stk quantita importo nominal aantal",
    "side": "bs bidask isbuy isbid isbuyer issell isask seite richtung sens lato",
    "price": "px limit preco prix preis kurs prezzo cours taux taxa cotacao tipodecambio",
    "event": "ereignis evenement msgtype messagetype exectype",
    "order": "oid ref reference orderref orderno ordernumber clordid offerid adid advertid advno "
    "listingid postid anuncio idanuncio idoferta folio ordem ordre auftrag ordine",
    "counterparty": "contra against matchedwith matchedorder otherorder contraorder contraorderid "
    "contrepartie gegenpartei controparte",
    "buy_order": "buyorder buyorderid bidid bidorder bidorderid buyid buyerorderid ordencompra "
    "idcompra ordendecompra takerorderid takerorder takerid aggressororderid aggressorid",
    "sell_order": "sellorder sellorderid askid askorder askorderid sellid sellerorderid ordenventa "
    "idventa ordendeventa makerorderid makerorder makerid restingorderid passiveorderid passiveid",
    "trade_id": "tradeid tradeno matchid matchnumber execid executionid dealid fillid tid "
    "aggtradeid transactionid idoperacion idtransaccion",
    "trader": "trader traderid user userid username nickname nick advertiser merchant author "
    "player playerid subject participant account usuario anunciante autor jugador participante",
})  # fmt: skip
_PRECEDENCE = ("time", "date", "price", "size", "side", "counterparty")

SIDES = _table({
    ASK: "ask asks sell sells seller sellers selling sale offer offers offering supply wts s short "
    "venta ventas vendo vende venden vendemos vender vendedor vendiendo v oferta ofrezco venda "
    "vente vends vendre vendeur offre verkauf verkaufe verkaufen verkaufer brief angebot biete "
    "vendita vendere offerta lettera verkoop продажа продам продаю 卖 卖出 売り asking lts "
    "have jual sprzedam sprzedaz",
    BID: "bid bids buy buys buyer buyers buying purchase wanted demand wtb b long compra compras "
    "compro compran compramos comprar comprador comprando c demanda busco puja procura achat "
    "achete acheter acheteur demande kauf kaufe kaufen kaufer ankauf geld nachfrage gesuch suche "
    "acquisto domanda denaro koop покупка куплю покупаю 买 买入 買い bidding ltb want "
    "looking necesito cerco recherche beli kupie kupno",
})  # fmt: skip
TWO_FACED = frozenset(("offer", "offers", "oferta", "offre", "offerta"))
"""Words for an ask that also mean an offer of either side."""
_EVENT_STEMS = {
    CANCEL: "cancel delet expir withdr remov pull kill revok anul annul retir elimin borra caduc "
    "vencid suppr storn teilstorn losch gelosch ritir",
    AMEND: "amend modif replac edit repric revis enmiend enmend reemplaz alter ander geander",
    TRADE: "trade match fill execut transac ejecu cruc cruz negoci intercambi calce casad "
    "ausfuhr ausgefuhr esegu esecu",
    NEW: "new add creat submi plac post insert nuev crea coloc public envi ingres nouve ajout neu "
    "nuov inser",
}
_EVENTS = _table({
    NEW: "alta novo nova entry enter entered",
    CANCEL: "baja cxl del timeout",
    TRADE: "operacion trato deal exec handel scambio",
    IGNORED: "heartbeat halt resume comment info",
})  # fmt: skip
_TERMS = frozenset(("price", "size", "qty", "quantity", "precio", "preis", "prix", "preco"))
"""A "new price" is no new order."""
VOID = re.compile(
    r"reject|invalid|void|^test|practi|^trial|warmup|spam|duplic|^bust|^error|rechaz|prueba|ensayo"
    r"|^refus|^fail|^denied|^deneg|^rejeit|^rejet|^abgelehnt"
)
"""Values and headers which say that some rows are no part of the market."""
_BOOKS = (
    "market book symbol ticker instrument pair currency ccy asset product security isin contract "
    "coin fiat commodity stock mercado libro simbolo instrumento moneda divisa activo producto "
    "moeda ativo produto marche devise produit markt wahrung produkt mercato valuta round period "
    "session game treatment ronda periodo sesion juego partida tratamiento rodada sessao manche "
    "periode runde sitzung turno "
)
BOOKS = frozenset(_BOOKS.split())
"""Headers that name a book or a round."""
PEOPLE = frozenset(("robot", "bot", "human"))
"""Headers that say who acted, which parts nothing."""
ENDINGS = re.compile(r"expir|validuntil|cancel+(ed)?(at|time)|deletedat|vencimiento|caduc")
"""Headers that say when an order leaves."""


def tokens(text: str) -> tuple[str, ...]:
    """Words without their case, accents and bracketed unit. limitPrice is two."""
    bare = re.sub(r"(?<=.)[(\[].*", "", text[:200])
    bare = re.sub(r"(?i)\b(verkauf|ankauf|kauf|geld|brief)s?(?=preis|kurs|menge)", r"\1 ", bare)
    bare = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)).casefold()
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", bare)))


def plain(text: str) -> str:
    return "".join(tokens(text))


@lru_cache(maxsize=4096)
def usual_role(header: str) -> str | None:
    """The role that a header names in the usual words. A unit may follow, as in `price_usd`."""
    return _USUAL_HEADERS.get(re.sub(r"[^a-z0-9]", "", plain(_unitless(header))))


@lru_cache(maxsize=4096)
def other_role(header: str) -> str | None:
    return _OTHER_HEADERS.get(plain(header)) or _OTHER_HEADERS.get(plain(_unitless(header)))


def _unitless(header: str) -> str:
    return re.sub(r"(?i)[ _](s|ms|us|ns|sec|utc|usd|eur|cup|btc)\s*$", "", header[:200])


def role_in(header: str) -> str | None:
    """The role that one word of a longer header names, as in "Order price"."""
    words = set(tokens(header))
    if words & {"min", "max", "total", "force", "zone", "type"} or ENDINGS.search(plain(header)):
        return None
    roles = [_USUAL_HEADERS.get(w) or _OTHER_HEADERS.get(w) for w in words if len(w) > 1]
    numbered = words & {"id", "no", "n", "nr", "num", "number", "numero", "ref"}
    if numbered and words & {"order", "orden", "ordem", "ordre", "auftrag", "ordine", "pedido"}:
        return "counterparty" if "counterparty" in roles else "order"
    return next((role for role in _PRECEDENCE if role in roles), None)


def roles_named(cells: Sequence[str]) -> int:
    """How many roles a row names; 0 if too few for a header."""
    words = [cell[:200] for cell in cells if not cell[0].isdigit()] if len(cells) > 1 else []
    roles = {usual_role(cell) or other_role(cell) for cell in words} - {None}
    return len(roles) if len(roles) > 1 else 0


def side_of(cell: str) -> int:
    """ASK, BID or UNKNOWN. One word of a phrase is enough, as in "se vende"."""
    if plain(cell) in SIDES:
        return SIDES[plain(cell)]
    words = [word for word in tokens(cell) if len(word) > 1 and word in SIDES]
    sides = {SIDES[word] for word in words if word not in TWO_FACED} or {SIDES[w] for w in words}
    return sides.pop() if len(sides) == 1 else UNKNOWN


def event_of(cell: str) -> int:
    """NEW, CANCEL, TRADE, AMEND, IGNORED or UNKNOWN."""
    words = tokens(cell)
    if any(VOID.search(word) or word in ("not", "no", "pending", "request") for word in words):
        return UNKNOWN
    found = {
        kind
        for kind, stems in _EVENT_STEMS.items()
        if any(word.startswith(tuple(stems.split())) for word in words)
    } | {_EVENTS[word] for word in words if word in _EVENTS}
    if found == {CANCEL, AMEND} or (found == {NEW} and len(words) == 2 and words[1] in _TERMS):
        return AMEND
    return found.pop() if len(found) == 1 else UNKNOWN
