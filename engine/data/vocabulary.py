"""The words that people use for columns, sides and events, in English and Spanish."""

import re
import unicodedata

ASK, BID = 0, 1
NEW, CANCEL, TRADE = 0, 1, 2

_HEADERS = {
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
}
ROLES = ("date", "time", "side", "price", "size", "event", "order", "counterparty", "market")
HEADERS = {word: role for role, words in _HEADERS.items() for word in words.split()}

SIDES = {
    **dict.fromkeys(("ask", "asks", "sell", "seller", "selling", "offer", "s"), ASK),
    **dict.fromkeys(("venta", "ventas", "vendo", "vende", "vender", "vendedor", "v"), ASK),
    **dict.fromkeys(("bid", "bids", "buy", "buyer", "buying", "b"), BID),
    **dict.fromkeys(("compra", "compras", "compro", "comprar", "comprador", "c"), BID),
}
EVENTS = {
    **dict.fromkeys(("new", "add", "created", "nuevo", "nueva", "alta"), NEW),
    **dict.fromkeys(("cancel", "cancelled", "canceled", "delete", "deleted", "expired"), CANCEL),
    **dict.fromkeys(("cancelar", "cancelacion", "cancelada", "cancelado", "baja"), CANCEL),
    **dict.fromkeys(("trade", "match", "fill", "execution", "transaccion", "operacion"), TRADE),
    **dict.fromkeys(("ejecucion", "trato", "cruce", "negociacion", "intercambio"), TRADE),
}
BLANKS = frozenset(
    ("", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "n/d")
)


def plain(text: str) -> str:
    """A word without its case, accents, spaces, punctuation and bracketed unit."""
    bare = re.sub(r"[(\[].*", "", text[:200])
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", bare).casefold())


def role_of(header: str) -> str | None:
    """The role that a header names. A unit may follow it, as in `price_usd`."""
    unitless = re.sub(r"(?i)[ _](s|ms|us|ns|sec|utc|usd|eur|cup|btc)\s*$", "", header[:200])
    return HEADERS.get(plain(unitless))
