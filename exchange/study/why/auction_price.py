"""Rules 5.37(e) and 5.39(e): the steps at one of an auction's prices."""

from exchange.engine.prices import dollars
from exchange.study import words
from exchange.study.why.case import Case, Note, Party, Work, filled, total
from exchange.study.why.shapes import Step
from exchange.study.why.sharing import ROUNDING, Sharing, add_scale, percentage, proportion

_SEQUENCES = {
    "aim": (
        "Priority Customers in the Book go first. At the final price the initiator's guarantee"
        " comes next, then responses and the Book pro-rata, then the initiator for the rest."
    ),
    "sam": "Priority Customers in the Book go first, then responses and the Book pro-rata.",
}


def price_steps(case: Case, work: Work, auction: Note, rule: str) -> list[Step]:
    """Steps in which the viewer knows of no trade are left out: the sequence names them all."""
    sharing = Sharing(case, work, auction["agency"] | {"open": work.note["left"]})
    mechanism, rule = auction["mechanism"], f"{rule}(e)"
    steps = [_interest(sharing, _SEQUENCES[mechanism], rule)]
    if sharing.trades("priority_customer"):
        steps.append(sharing.customers())
        steps[-1].rule = rule
    if sharing.trades("aim_guarantee"):
        steps.append(_guarantee(sharing, rule))
    if sharing.trades(f"{mechanism}_pro_rata"):
        steps.append(_pro_rata(sharing, f"{mechanism}_pro_rata", rule))
    steps += sharing.reserve()
    for reason, what in (
        ("aim_auto_match", "The initiator matched all the other interest at this price"),
        ("aim_remainder", "The initiator took what nobody else had"),
    ):
        if trades := sharing.trades(reason):
            steps.append(sharing.step(reason, rule, f"{what}: {words.counted(total(trades))}."))
    return steps


def _interest(sharing: Sharing, sequence: str, rule: str) -> Step:
    case, note = sharing.case, sharing.work.note
    price, got = dollars(note["price"]), filled(sharing.work.trades)
    step = Step("auction_price", f"The interest at {price}", rule)
    step.figures = {"price": price, "left": note["left"], "traded": total(sharing.work.trades)}
    step.lines += [
        f"The Agency Order reached this price with {note['left']:,} left, and traded"
        f" {step.figures['traded']:,} here.",
        sequence,
    ]
    rows = [
        case.row(
            order,
            size=order["shown"],
            reserve=order["open"] - order["shown"] or None,
            contracts=got[Party.of(order)],
        )
        for order in note["interest"]
        # An unfilled response's place at this price could tell the cap.
        if sharing.is_staff or (case.viewer.sees(order) and got[Party.of(order)])
    ]
    step.add_table("At this price, in time order" if sharing.is_staff else "Yours here", rows)
    return step


def _guarantee(sharing: Sharing, rule: str) -> Step:
    note = sharing.work.find("guarantee")
    assert note is not None
    step = sharing.step("aim_guarantee", rule)
    step.lines.append(
        f"The initiator is guaranteed a percentage of the {note['quantity']:,} that Priority"
        " Customers left, rounded down and at least one contract."
    )
    if sharing.is_staff:
        step.lines.append(
            f"With {words.counted(note['other_firms'], 'other firm')} at this price,"
            f" {percentage(note['percent'], note['quantity'])}, so it got {note['share']:,}."
        )
    add_scale(step, note, sharing.is_staff)
    return step


def _pro_rata(sharing: Sharing, reason: str, rule: str) -> Step:
    note = sharing.work.find("firm_shares")
    assert note is not None
    step = sharing.step(reason, rule)
    step.lines += [
        "Each firm's responses and displayed interest are added up, capped at the Agency Order's"
        f" {note['size_cap']:,}, and share in proportion. Within a firm they fill by time.",
        ROUNDING,
    ]
    if not sharing.is_staff:
        got = words.counted(total(sharing.trades(reason)))
        step.lines.append(f"You traded {got} this way. Other firms' sizes are not shown.")
        sharing.add_trades(step, reason)
        return step
    whole = sum(note["sizes"])
    subject = Party.to(sharing.case.event, sharing.side).efid if step.decisive else None
    rows = [
        {"efid": efid, **proportion(min(note["quantity"], whole), size, whole, share)}
        | {"focus": efid == subject}
        for efid, size, share in zip(note["efids"], note["sizes"], note["shares"], strict=True)
    ]
    step.add_table("Shares, by firm", rows)
    return step
