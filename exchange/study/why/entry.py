"""How far an entering order could go: its limit, drill-through protection and the away market."""

from exchange.engine.events import Elected, Trade
from exchange.engine.prices import NO_PRICE, dollars, dollars_or_none
from exchange.study import words
from exchange.study.why.case import Case, Note, Party
from exchange.study.why.shapes import Step


def entry_steps(case: Case, party: Party) -> list[Step]:
    """Nothing, unless ``party`` is the order that was entering and the viewer may see it."""
    note = case.last("entry", "auction", "opening", "open_outcry", "timer_end")
    if not note or note["step"] != "entry":
        return []
    order = note["order"]
    if Party.of(order) != party or not case.viewer.sees(party):
        return []
    step = Step("entry", "How far the order could go", None)
    was_elected = any(
        type(event) is Elected and (event.efid, event.id) == party[:2] and not party.is_quote
        for event in case.events[: note["index"]]
    )
    how = "entered again" if note["is_again"] else "was elected" if was_elected else "entered"
    step.lines.append(
        f"{order['efid']}'s {order['kind']} {order['id']} {how}, to {words.terms(order)}."
    )
    step.figures["limit"] = dollars_or_none(order["limit"])
    # An order that stopped at its limit cannot tell that another firm's process was running.
    could_trade = note["best"] != NO_PRICE and not _beyond(order, note["best"], note["bound"])
    is_limited = note["bound"] != note["drill_price"] or note["bound"] == order["limit"]
    if note["drill_price"] and (could_trade or not is_limited or case.viewer.is_staff):
        step.rule = "5.34(a)(4)"
        _add_drill_price(case, step, note)
    far = words.best(words.other_side(order["side"]))
    if note["away"]:
        step.lines.append(f"It could not trade through the away {far}, {dollars(note['away'])}.")
    here = f"was {dollars(note['best'])}" if note["best"] else "was absent"
    bound = dollars(note["bound"])
    step.lines.append(f"So it could trade at {bound} or better. The Exchange's best {far} {here}.")
    step.figures |= {"away": dollars_or_none(note["away"]), "bound": bound}
    _add_prices(case, step, note)
    return [step]


def _beyond(order: Note, price: int, other: int) -> bool:
    return price > other if order["side"] == "buy" else price < other


def _add_drill_price(case: Case, step: Step, note: Note) -> None:
    order, price = note["order"], dollars(note["drill_price"])
    step.figures["drill_price"] = price
    near, far = words.best(order["side"]), words.best(words.other_side(order["side"]))
    iteration = _iteration(case, note)
    if iteration and _beyond(order, iteration["national"], iteration["before"]):
        step.lines.append(
            f"The national best {near} passed its drill-through price,"
            f" {dollars(iteration['before'])}, which therefore became {price}."
        )
    elif iteration:
        step.lines.append(
            f"A drill-through period of {case.settings['drill_period_ms']:,} ms ended, and moved"
            f" its price one buffer on, from {dollars(iteration['before'])} to {price}."
        )
    elif note["is_running"]:
        step.lines.append(f"It took the price of the drill-through already running, {price}.")
    elif note["is_again"]:
        step.lines.append(f"It kept the drill-through price that it had, {price}.")
    else:
        reference, buffer = dollars(note["reference"]), dollars(note["buffer"])
        source = (
            "the Opening Collar's limit"
            if _left_rotation(case, order)
            else f"the national best {far}"
        )
        sign = "+" if order["side"] == "buy" else "−"
        step.lines.append(
            f"Its drill-through price was {price}: {source} and the class's buffer,"
            f" {reference} {sign} {buffer}, taken to a valid price."
        )
        step.figures |= {"reference": reference, "buffer": buffer}


def _iteration(case: Case, entry: Note) -> Note | None:
    """The move of the process that sent the order in again, if one did."""
    note = case.last("iteration", "timer_end")
    if entry["is_again"] and note and note.get("price") == entry["drill_price"]:
        return note if Party.of(entry["order"]) in map(Party.of, note["orders"]) else None
    return None


def _left_rotation(case: Case, order: Note) -> bool:
    note = case.last("opening", "timer_end")
    return bool(note and note.get("low") and Party.of(order) in map(Party.of, note["orders"]))


def _add_prices(case: Case, step: Step, entry: Note) -> None:
    """Its trades on this entry, by price."""
    party, by_price = Party.of(entry["order"]), dict[str, int]()
    following = case.notes[next(n for n, each in enumerate(case.notes) if each is entry) + 1 :]
    ends = (
        note["index"] for note in following if note["step"] in ("entry", "auction", "timer_end")
    )
    for event in case.events[entry["index"] : next(ends, None)]:
        if type(event) is Trade and Party.to(event, party.side) == party:
            by_price[event.price] = by_price.get(event.price, 0) + event.quantity
    subject = getattr(case.event, "price", None)
    if len(by_price) > (1 if subject else 0):
        rows = [{"price": p, "contracts": n, "focus": p == subject} for p, n in by_price.items()]
        step.add_table("What it traded, best price first", rows)
