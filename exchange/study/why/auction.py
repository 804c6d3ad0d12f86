"""Rules 5.37(e) and 5.39(e): how an AIM or SAM auction was allocated."""

from itertools import takewhile

from exchange.engine.events import Trade
from exchange.engine.prices import NO_PRICE, cents, dollars, dollars_or_none
from exchange.study import words
from exchange.study.why.auction_price import price_steps
from exchange.study.why.case import Case, Note, Party, Work, filled, total
from exchange.study.why.shapes import Step

_ENDINGS = {
    "timer": "It ran its full period.",
    "early": "It ended early: interest on the same side would have rested in its way.",
    "session_end": "It ended with the session.",
}


def auction_steps(case: Case, note: Note) -> list[Step]:
    whole = case.work(note)
    trades = [trade for trade in whole.trades if trade.auction_id == note["auction_id"]]
    work = Work(note, whole.notes, trades)
    rule = "5.37" if note["mechanism"] == "aim" else "5.39"
    steps = [_terms(case, work, rule), _cap(case, work, rule)]
    if sam := work.find("sam"):
        steps.append(_all_or_none(case, work, sam))
    if trades and trades[0].reason != "sam_solicited":
        # For a cancellation, the price that matters is the last one reached.
        price = (case.event if type(case.event) is Trade else trades[-1]).price
        steps += price_steps(case, _at_price(work, price), note, rule)
    return steps


def _at_price(work: Work, price: str) -> Work:
    start = work.find("auction_price", price=cents(price))
    assert start is not None
    after = work.notes[work.notes.index(start) + 1 :]
    inside = list(takewhile(lambda note: note["step"] != "auction_price", after))
    return Work(start, inside, [trade for trade in work.trades if trade.price == price])


def _terms(case: Case, work: Work, rule: str) -> Step:
    note, viewer = work.note, case.viewer
    agency, contra, notice = note["agency"], note["contra"], note["notice"]
    step = Step("auction", f"{note['mechanism'].upper()} auction {notice.auction_id}", f"{rule}(c)")
    knows_stop = notice.price or viewer.sees(agency) or viewer.sees(contra)
    stop = dollars(note["stop"]) if knows_stop else None
    step.figures = {"auction_id": notice.auction_id, "quantity": notice.quantity, "stop": stop}
    step.figures["reason"] = note["reason"]
    step.lines.append(
        f"The Agency Order was to {notice.side} {notice.quantity:,}, stopped at"
        f" {stop or 'a price that this class does not publish'}. The NBBO at the start was"
        f" {notice.nbb or 'no bid'} × {notice.nbo or 'no offer'}. {_ENDINGS[note['reason']]}"
    )
    if viewer.sees(contra) and (note["auto_match"] or note["last_priority"]):
        chose = "auto-match" if note["auto_match"] else "last priority, giving up its guarantee"
        step.lines.append(f"The initiator chose {chose}.")
    got = filled(work.trades)
    roles = ["Agency Order", "Initiating Order" if rule == "5.37" else "Solicited Order"]
    rows = [
        case.row(order, kind=role, contracts=got[Party.of(order)])
        for order, role in zip((agency, contra), roles, strict=True)
        if viewer.sees(order)
    ]
    step.add_table("The pair" if viewer.is_staff else "Your part of the pair", rows)
    prices = dict.fromkeys(trade.price for trade in work.trades)
    subject = getattr(case.event, "price", None)
    rows = [
        {
            "price": p,
            "contracts": total(t for t in work.trades if t.price == p),
            "focus": p == subject,
        }
        for p in prices
    ]
    step.add_table("What traded, best price first", rows)
    return step


def _cap(case: Case, work: Work, rule: str) -> Step:
    """The cap tells whether a Customer is at the BBO, so a firm has it only if it traded there."""
    note = work.note
    side, cap = note["agency"]["side"], note["cap"]
    name, best = words.best(side), note["bid" if side == "buy" else "ask"]
    got = filled(work.trades)
    prices = {Party.to(trade, words.other_side(side)): trade.price for trade in work.trades}
    responses = [order for order in note["responses"] if case.viewer.sees(order)]
    repriced = [r for r in responses if cents(prices.get(Party.of(r), "0")) not in (0, r["limit"])]
    step = Step("cap", "Responses and their cap", f"{rule}(c)(5)(B)")
    step.lines.append(
        f"The BBO at the conclusion was {words.market(note['bid'], note['ask'])}. A response priced"
        f" through the Exchange's best {name} is capped at it, or an increment short of it if a"
        " Priority Customer is there."
    )
    if cap == NO_PRICE:
        step.lines.append(f"With no {name} there was no cap.")
    elif repriced or case.viewer.is_staff:
        short = (
            f", short of a Priority Customer's {name}"
            if cap != best and case.viewer.is_staff
            else ""
        )
        step.lines.append(f"The cap was {dollars(cap)}{short}.")
        step.figures["cap"] = dollars_or_none(cap)
    step.lines += [
        f"{order['id']} was priced at {words.limit(order['limit'])}, and so traded at"
        f" {prices[Party.of(order)]}."
        for order in repriced
        if case.is_subject(Party.of(order))
    ]
    rows = [
        case.row(
            order,
            kind=None,
            limit=words.limit(order["limit"]),
            size=order["open"],
            price=prices.get(Party.of(order)),
            contracts=got[Party.of(order)],
        )
        for order in responses
    ]
    step.add_table("Responses, in time order" if case.viewer.is_staff else "Your responses", rows)
    if case.viewer.is_staff and not rows:
        step.lines.append("Nobody responded.")
    return step


def _all_or_none(case: Case, work: Work, note: Note) -> Step:
    event = case.event
    outcome = event.reason if type(event) is Trade else event.code
    step = Step("sam", "All or none", "5.39(e)")
    step.decisive = outcome in ("sam_solicited", "sam_outbid", "sam_customer", "sam_outside_bbo")
    step.lines.append(
        "Other interest takes the Agency Order only if it can fill all of it at better prices than"
        " the stop, or at the stop or better where a Priority Customer rests. Otherwise the"
        " Solicited Order takes it all, unless such a Customer rests or the stop is outside"
        " the BBO."
    )
    if case.viewer.is_staff:
        step.figures = {name: note[name] for name in ("size", "improving", "available", "customer")}
        step.lines.append(
            f"Against {note['size']:,} there were {note['improving']:,} at better prices, and"
            f" {note['available']:,} at the stop or better. {'A' if note['customer'] else 'No'}"
            " Priority Customer rested there."
        )
    if outcome == "sam_solicited":
        step.lines.append(f"So the Solicited Order took all {note['size']:,} at the stop.")
    return step
