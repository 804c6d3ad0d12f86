"""Rule 5.32(a): a fill at one price in the Book, or in open outcry."""

from exchange.engine.prices import dollars
from exchange.study import words
from exchange.study.why.case import Case, Note, Party, filled, total
from exchange.study.why.overlays import overlay_step
from exchange.study.why.shapes import Row, Step
from exchange.study.why.sharing import NOT_YOURS, ROUNDING, Sharing, add_shares, proportion


def price_steps(case: Case, note: Note) -> list[Step]:
    sharing = Sharing(case, case.work(note), note["incoming"])
    is_outcry = note["step"] == "open_outcry"
    overlays = case.settings["overlays"]
    steps = [_interest(sharing)]
    if overlays or is_outcry:
        steps.append(sharing.customers())
    steps += [overlay_step(sharing, overlay) for overlay in overlays[1:]]
    if is_outcry:
        steps.append(_crowd(sharing))
    return [*steps, _base(sharing), *sharing.reserve()]


def _interest(sharing: Sharing) -> Step:
    case, note, trades = sharing.case, sharing.work.note, sharing.work.trades
    price, interest, taker = dollars(note["price"]), note["interest"], sharing.taker
    displayed, traded = sum(order["shown"] for order in interest), total(trades)
    step = Step("interest", f"The interest at {price}", "5.32(a)")
    step.figures = {"price": price, "displayed": displayed, "traded": traded}
    where = f"{'bid' if sharing.side == 'buy' else 'offered'} at {price}"
    step.lines.append(f"The Book displayed {words.counted(displayed)} {where}.")
    if sharing.sees_taker:
        who = f"{taker['efid']}'s {taker['kind']} {taker['id']}"
        step.lines.append(
            f"{who} came to {taker['side']} {taker['open']:,}, and got {traded:,} here."
        )
    else:
        ahead = total(trade for trade in trades if trade.trade_id < case.event.trade_id)
        step.lines.append(
            f"The tape shows {traded:,} traded here, {ahead:,} of them before this fill."
        )
    for order in interest:
        if case.is_subject(Party.of(order)) and case.viewer.sees(order):
            step.lines += _why_resting_here(order, note["price"])
    step.add_table(*interest_table(sharing, interest))
    return step


def _why_resting_here(order: Note, price: int) -> list[str]:
    said = f"{order['id']}, to {words.terms(order)}, was resting at {dollars(price)}"
    if order["is_drilling"]:
        return [f"{said}, its drill-through price (Rule 5.34(a)(4))."]
    return [f"{said}, held back by the away market."] if order["is_held_back"] else []


def interest_table(sharing: Sharing, interest: list[Note]) -> tuple[str, list[Row]]:
    """A firm gets its own orders and one row for the rest, so as not to see its place in line."""
    case, got = sharing.case, filled(sharing.work.trades)
    seen = [order for order in interest if case.viewer.sees(order)]
    rows = [
        case.row(
            order,
            displayed=order["shown"],
            reserve=order["open"] - order["shown"] or None,
            contracts=got[Party.of(order)],
        )
        for order in seen
    ]
    if sharing.is_staff:
        return "At this price, in time order", rows
    others = sum(order["shown"] for order in interest) - sum(order["shown"] for order in seen)
    if rows and others:
        rows.append({"efid": "Everyone else", "displayed": others})
    return "At this price", rows


def _crowd(sharing: Sharing) -> Step:
    case = sharing.case
    line = "The crowd trades in the order it answered, ahead of the rest of the Book."
    step = sharing.step("open_outcry", None, line)
    got = filled(sharing.work.trades)
    rows = [
        {
            "efid": member["efid"],
            "size": member["open"],
            "contracts": got[Party.of(member)],
            "focus": case.is_subject(Party.of(member)),
        }
        for member in sharing.work.note["crowd"]
        if case.viewer.sees(member)
    ]
    step.add_table("The crowd" if sharing.is_staff else "Your part in the crowd", rows)
    sharing.add_trades(step, "open_outcry")
    return step


def _base(sharing: Sharing) -> Step:
    algorithm = sharing.case.settings["algorithm"]
    if algorithm == "pro_rata":
        step = sharing.step(algorithm, "5.32(a)(1)(B)")
        step.lines.append("What is left is shared in proportion to displayed size.")
    else:
        step = sharing.step(algorithm, "5.32(a)(1)(A)")
        step.lines.append("What is left goes to displayed size in the order it arrived.")
    step.title += ", the base algorithm"
    trades = sharing.trades(algorithm)
    note = sharing.work.find("shares", reason="pro_rata")
    if not trades and not sharing.sees_taker:
        step.lines.append(NOT_YOURS)
    elif not trades:
        displayed = (trade for trade in sharing.work.trades if trade.reason != "reserve")
        is_filled = total(displayed) == sharing.taker["open"]
        why = "the order had filled" if is_filled else "no other displayed size was left here"
        step.lines.append(f"Nothing traded this way: {why}.")
    elif note and sharing.is_staff:
        step.lines.clear()
        add_shares(sharing.case, step, note)
        return step
    elif sharing.sees_taker:
        step.lines.append(
            f"{total(trades):,} of the {sharing.left_before(trades[0]):,} left traded."
        )
    elif not note:
        step.lines.append(f"When your turn came you got {total(trades):,}.")
    if trades and note:
        _add_own_shares(sharing, step, note)
    sharing.add_trades(step, algorithm)
    return step


def _add_own_shares(sharing: Sharing, step: Step, note: Note) -> None:
    """The figures of this step are public only if no step can have come before it."""
    case, work = sharing.case, sharing.work
    whole = sum(order["shown"] for order in work.note["interest"])
    quantity = min(total(work.trades), whole)
    if not case.settings["overlays"] and work.note["step"] == "level":
        rows = [
            case.row(order, **proportion(quantity, size, whole, share))
            for order, size, share in zip(
                note["orders"], note["sizes"], note["shares"], strict=True
            )
            if case.viewer.sees(order)
        ]
        step.lines.append(f"{quantity:,} were shared among the {whole:,} displayed.")
        step.add_table("Your share", rows)
    elif not sharing.sees_taker:
        size = sum(order["shown"] for order in work.note["interest"] if case.viewer.sees(order))
        plain = proportion(quantity, size, whole, 0)["exact"]
        step.lines.append(
            f"You got {total(sharing.trades('pro_rata')):,}. On public figures, {plain} is your"
            " plain proportion of all that traded here. The real sum leaves out whatever the steps"
            " before this one dealt with, which is other firms' business."
        )
    step.lines.append(ROUNDING)
