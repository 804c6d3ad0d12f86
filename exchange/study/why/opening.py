"""Rule 5.31(e): an opening rotation, from the width check to each order's fill."""

from exchange.engine.prices import NO_PRICE, Ticks, dollars, dollars_or_none
from exchange.study import words
from exchange.study.why import curves
from exchange.study.why.case import Case, Note, Party, Work, filled, total
from exchange.study.why.shapes import Curves, Row, Step
from exchange.study.why.sharing import add_shares


def opening_steps(case: Case, note: Note) -> tuple[list[Step], Curves | None]:
    work, ticks = case.work(note), Ticks(case.settings["ticks"])
    queued = [
        (order, price)
        for order, price in zip(note["orders"], note["prices"], strict=True)
        if case.viewer.sees(order)
    ]
    steps = [_width(note), _collar(note)]
    if note["low"] == NO_PRICE:
        return steps, None
    schedule, quantity = curves.Schedule(queued), total(work.trades)
    is_staff = case.viewer.is_staff
    rows = curves.candidates(note, schedule, ticks) if is_staff else None
    steps += [_price(note, quantity, rows), _allocation(case, work, queued)]
    return steps, curves.draw(note, schedule, ticks, quantity, at_least=not is_staff)


def _width(note: Note) -> Step:
    bid, ask, most = note["composite_bid"], note["composite_ask"], note["max_width"]
    step = Step("width_check", "The width check", "5.31(e)(1)")
    step.figures = {
        name: dollars(note[name]) for name in ("composite_bid", "composite_ask", "max_width")
    }
    step.lines.append(
        f"The Composite Market, the best of the quotes here and the away market, was {dollars(bid)}"
        f" × {dollars(ask)}: {dollars(ask - bid)} wide, against a maximum of {dollars(most)}."
    )
    if ask - bid > most:
        step.lines.append(
            "It passed all the same: nothing could trade, and only market makers were priced"
            " through the midpoint."
        )
    return step


def _collar(note: Note) -> Step:
    doubled = note["composite_bid"] + note["composite_ask"]
    midpoint = dollars(doubled // 2) + ("5" if doubled % 2 else "")
    step = Step("collar", "The Opening Collar", "5.31(a)")
    step.figures = {f"collar_{end}": dollars_or_none(note[end]) for end in ("low", "high")}
    span = f"{dollars(note['collar_width'])} wide about the Composite midpoint, {midpoint}"
    step.lines.append(
        f"It is {span}, with each limit moved inward to a valid price:"
        f" {dollars(note['low'])} to {dollars(note['high'])}."
        if note["low"]
        else f"It is {span}. No valid price lies inside, so the series opened without a trade."
    )
    return step


def _price(note: Note, quantity: int, rows: list[Row] | None) -> Step:
    step = Step("opening_price", "The opening price", "5.31(e)(2)")
    step.figures = {"price": dollars_or_none(note["price"]), "quantity": quantity}
    step.lines.append(
        "Of the prices in the collar: the most contracts matched; then the least imbalance; then"
        " the highest if buyers are left over, the lowest if sellers are, or else the nearest to"
        " the midpoint."
    )
    if quantity:
        matched = f"{words.counted(quantity)} matched at {dollars(note['price'])}."
        step.lines.append(f"{matched} {_deciding_test(rows)}" if rows else matched)
    else:
        step.lines.append("Nothing matched at any of them, so the series opened without a trade.")
    update = note["published"]
    if rows is None and update and update.price:
        step.lines.append(
            f"The last opening update before it expected {update.price}, with"
            f" {update.buy_contracts:,} to buy and {update.sell_contracts:,} to sell."
        )
    step.add_table("Inside the collar, reserve included", rows or [])
    return step


def _deciding_test(rows: list[Row]) -> str:
    """Which of the tests set the chosen row apart from the others."""
    chosen = next(row for row in rows if row["focus"])
    level = [row for row in rows if row["matched"] == chosen["matched"]]
    tied = [row for row in level if abs(row["imbalance"]) == abs(chosen["imbalance"])]
    if len(tied) == 1 and " to " not in chosen["prices"]:
        if len(level) == 1:
            return "No other price matched as many."
        return "Of the prices that matched as many, it left the least imbalance."
    same = "Of the prices that matched as many with as little imbalance, it is the"
    if all(row["imbalance"] > 0 for row in tied):
        return f"{same} highest, since buyers were left over."
    if all(row["imbalance"] < 0 for row in tied):
        return f"{same} lowest, since sellers were left over."
    return f"{same} nearest to the midpoint."


def _allocation(case: Case, work: Work, queued: list[tuple[Note, int]]) -> Step:
    settings, got = case.settings, filled(work.trades)
    customers = "Priority Customers go first by time, and then " if settings["overlays"] else ""
    step = Step("opening", "Who traded", None, decisive=any(t is case.event for t in work.trades))
    step.lines.append(
        "Everything trades at the opening price. On each side market orders go first, then better"
        f" prices before worse. In the group that fills only in part, {customers}whole sizes"
        f" share by {words.label(settings['algorithm']).lower()}. No entitlement applies."
    )
    for side, sign in (("buy", -1), ("sell", 1)):
        rows = [
            case.row(
                order,
                limit=words.limit(order["limit"]),
                size=order["open"],
                reserve=order["open"] - order["shown"] or None,
                contracts=got[Party.of(order)],
            )
            for order, _ in sorted(queued, key=lambda pair: sign * pair[1])
            if order["side"] == side
        ]
        step.add_table(f"{'Queued' if case.viewer.is_staff else 'Yours, queued'} to {side}", rows)
    for note in work.notes if case.viewer.is_staff else ():
        if note["step"] == "shares" and note["quantity"] and note["orders"]:
            add_shares(case, step, note)
    return step
