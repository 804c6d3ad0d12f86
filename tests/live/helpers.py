"""What the live tests ask of a server again and again."""

from tests.support.clients import of_type, order


def journal_of(server, symbol):
    """Each entry, as ``{seq, command, events}``."""
    return server.shell("list(journal.entries(symbol))", symbol=symbol)


def commands_of(server, symbol, kind):
    return of_type([entry["command"] for entry in journal_of(server, symbol)], kind)


def events_of(server, symbol, kind):
    return of_type([e for entry in journal_of(server, symbol) for e in entry["events"]], kind)


def health_of(server, symbol):
    books = server.shell("from exchange.live import health; health.books()")
    return next(book for book in books if book["symbol"] == symbol)


def book_of(server, market, series=None):
    [book] = server.staff.send(
        market.symbol, {"type": "show", "series": series or market.series[0]}
    )
    return book


def queue(entries):
    return [(entry["efid"], entry["price"], entry["quantity"]) for entry in entries]


def book_process(server):
    return "book" if server.deployment == "scaled" else "serve"


def aim(efid, series, quantity, price, contra=None):
    agency = order(efid, series, "buy", quantity, price, type="cross", capacity="C")
    contra = {"id": f"{agency['id']}-contra", "efid": contra or efid, "capacity": "F"}
    return agency | {"mechanism": "aim", "contra": contra}


def response(efid, notice, quantity, price):
    fields = {"type": "respond", "auction_id": notice["auction_id"]}
    return order(efid, notice["series"], "sell", quantity, price, **fields)
