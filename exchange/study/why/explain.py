"""From one recorded event to its explanation."""

from typing import Any, get_args

from exchange.engine import commands, timers
from exchange.engine.events import AnyEvent, Canceled, Rejected, Trade
from exchange.study import words
from exchange.study.why import refusals
from exchange.study.why.auction import auction_steps
from exchange.study.why.book import price_steps
from exchange.study.why.case import Case, Party, Viewer
from exchange.study.why.entry import entry_steps
from exchange.study.why.opening import opening_steps
from exchange.study.why.shapes import Explanation, Step

KINDS: dict[type, Any] = {Trade: "fill", Rejected: "rejection", Canceled: "cancellation"}

_DIRECT = {
    "customer_cross": (
        "5.37(f)",
        "Two Priority Customers cross at once, with no auction, at a price at or inside the NBBO"
        " where no Priority Customer's order rests.",
    ),
    "compression": (
        "6.10(d)",
        "It is a leg of a compression proposal that every party approved. It was booked at the"
        " compression price, and never touched the Book.",
    ),
}
_ON_ENTRY = {
    "ioc",
    "fok",
    "away_market",
    "put_price",
    "post_only",
    "self_trade",
    "market_maker_interest",
}
_IN_AUCTION = {"auction_ended", "sam_outbid", "sam_customer", "sam_outside_bbo"}

# Steps whose working no text of Cboe's settles: those marked (D) in the pages on the rules.
_OWN_DECISIONS = {
    *("small_order", "open_outcry", "reserve", "beyond_display", "width_check", "collar"),
    *("opening", "auction_price", "aim_guarantee", "aim_pro_rata", "aim_auto_match"),
    *("aim_remainder", "sam", "sam_pro_rata"),
}

_TIMERS = {
    timers.BUY_ITERATION: "a drill-through iteration",
    timers.SELL_ITERATION: "a drill-through iteration",
    timers.AUCTION_END: "the end of an auction's period",
    timers.FORCED_OPENING: "the end of the forced-opening period",
    timers.EXPIRY: "an order's expiry",
    timers.CLOSING: "the entry of orders held for the close",
}
_PUBLIC_COMMANDS: dict[type, str] = {
    commands.SetSession: "a change of session",
    commands.Halt: "a halt",
    commands.Resume: "the end of a halt",
    commands.CompelOpen: "an opening that staff compelled",
    commands.DelistSeries: "a delisting",
    commands.Recover: "the exchange's recovery",
}


def outline(event: AnyEvent, cut: dict[str, Any], viewer: Viewer) -> Explanation:
    """What can be said with no replay. ``cut`` is the event as the viewer may see it."""
    shown = {name: value for name, value in cut.items() if name != "seq"}
    return Explanation(
        option_class=cut["class"],
        entry=cut["entry"],
        index=cut["index"],
        at_ms=event.at_ms,
        kind=KINDS[type(event)],
        audience="staff" if viewer.is_staff else "firm",
        event=shown,
        headline=_headline(event, viewer),
        series=event.series if isinstance(event, Trade | Canceled) else None,
    )


def explain(case: Case, cut: dict[str, Any]) -> Explanation:
    explanation = outline(case.event, cut, case.viewer)
    if type(case.event) is Trade:
        _explain_fill(case, explanation)
    else:
        explanation.series = refusals.series_of(case)
        if type(case.event) is Rejected:
            explanation.steps = refusals.rejection_steps(case)
        else:
            _explain_cancellation(case, explanation)
    for step in explanation.steps:
        step.own_decision = step.step in _OWN_DECISIONS
    explanation.cause = _cause(case, explanation)
    return explanation


def _headline(event: Any, viewer: Viewer) -> str:
    if type(event) is Rejected:
        return refusals.sentence(event)
    if type(event) is Canceled:
        what = (
            f"the {words.best(event.side or '')} of quote {event.id}" if event.quote else event.id
        )
        return f"{event.efid} had {event.quantity:,} of {what} cancelled."
    terms = f"{event.quantity:,} at {event.price}"
    buys, sells = (viewer.sees(Party.to(event, side)) for side in ("buy", "sell"))
    if buys and sells:
        return f"{event.buy_efid} bought {terms} from {event.sell_efid}."
    return f"{event.buy_efid} bought {terms}." if buys else f"{event.sell_efid} sold {terms}."


def _explain_fill(case: Case, explanation: Explanation) -> None:
    reason = case.event.reason
    if reason in _DIRECT:
        rule, line = _DIRECT[reason]
        explanation.steps = [Step(reason, words.label(reason), rule, [line], decisive=True)]
        return
    note = case.last("level", "open_outcry", "opening", "auction")
    assert note is not None
    if note["step"] == "opening":
        explanation.steps, explanation.curves = opening_steps(case, note)
    elif note["step"] == "auction":
        explanation.steps = auction_steps(case, note)
    else:
        entering = entry_steps(case, Party.of(note["incoming"]))
        explanation.steps = entering + price_steps(case, note)


def _explain_cancellation(case: Case, explanation: Explanation) -> None:
    event, order = case.event, refusals.subject_order(case)
    steps = []
    if event.code in _ON_ENTRY:
        side = order.side if order else event.side
        steps = entry_steps(case, Party(event.efid, event.id, side, event.quote))
    elif event.code in _IN_AUCTION and (note := case.last("auction")):
        steps = auction_steps(case, note)
    elif event.code == "opg" and (note := case.last("opening")):
        # A forced or compelled opening has no rotation, and the note is then another series'.
        is_own = any(case.is_subject(Party.of(queued)) for queued in note["orders"])
        steps, explanation.curves = opening_steps(case, note) if is_own else ([], None)
    for step in steps:
        step.decisive = False
    explanation.steps = [*refusals.order_steps(case), *steps, refusals.verdict(case)]


def _cause(case: Case, explanation: Explanation) -> str | None:
    """What set it off. A firm is not told whether that was another firm's command or timer."""
    command: Any = case.command
    viewer, timer = case.viewer, case.timer
    if timer:
        is_own_timer = any(
            step.step == "expired" or step.figures.get("reason") == "timer"
            for step in explanation.steps
        )
        is_known = viewer.is_staff or is_own_timer
        return f"A timer set it off: {_TIMERS.get(timer['kind'])}." if is_known else None
    if type(command) in _PUBLIC_COMMANDS:
        return f"It followed {_PUBLIC_COMMANDS[type(command)]}."
    name = command.__struct_config__.tag
    efid, id = getattr(command, "efid", None), getattr(command, "id", None)
    is_broker = type(command) in get_args(commands.BrokerCommand)
    if not (viewer.is_staff or efid in viewer.efids or (is_broker and viewer.handled)):
        return None
    if is_broker:
        return f"It followed a floor broker's {name} for {efid}'s order {id}."
    if efid is None:
        return f"It followed the command {name}."
    return f"It followed {efid}'s {name}{f' {id}' if id else ''}."
