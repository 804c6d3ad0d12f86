"""Rule 5.32(a)(2)(B) and (C): each overlay for quotes, and why it did or did not apply."""

from exchange.study import words
from exchange.study.why.case import Note, total
from exchange.study.why.shapes import Step
from exchange.study.why.sharing import NOT_YOURS, Sharing, add_scale, percentage

_HOLDERS = {
    "pmm": "the Preferred Market Maker that the incoming order names",
    "dpm": "the DPM",
    "lmm": "the earliest LMM",
    "small_order": "the DPM or an LMM",
}


def overlay_step(sharing: Sharing, overlay: str) -> Step:
    if overlay == "small_order":
        most = words.counted(sharing.case.settings["small_order_size"])
        rule = (
            f"An order for at most {most} goes to the quote of {_HOLDERS[overlay]}, up to its size."
        )
        step = sharing.step(overlay, "5.32(a)(2)(C)", rule)
    else:
        one = ", and at least one contract" if overlay == "pmm" else ""
        rule = (
            f"The quote of {_HOLDERS[overlay]} gets the greater of a percentage and its share under"
            f" the base algorithm{one}, up to its size."
        )
        step = sharing.step(overlay, "5.32(a)(2)(B)", rule)
    note = sharing.work.find("entitlement", overlay=overlay)
    contracts = total(sharing.trades(overlay))
    if note and sharing.is_staff:
        _add_working(step, note)
    elif note and contracts:
        _add_known_working(sharing, step, note)
    elif contracts:
        step.lines.append(f"The quote took {words.counted(contracts)}.")
    else:
        step.lines.append(_why_not(sharing, overlay))
    sharing.add_trades(step, overlay)
    return step


def _add_working(step: Step, note: Note) -> None:
    holder, quantity, others = note["holder"], note["quantity"], note["other_firms"]
    firms = "3 or more other firms" if others == 3 else words.counted(others, "other firm")
    step.lines += [
        f"It is worked on {quantity:,}: the lesser of the {note['wanted']:,} still wanted and the"
        f" {note['total']:,} shown by non-Customers.",
        f"With {firms} here, {percentage(note['percent'], quantity)}, which rounds to"
        f" {note['rounded']:,}. {_rounding(note)}"
        if others
        else "With no other firm here, there is no percentage.",
        f"The base algorithm would give it {note['by_base']:,}, and its size is"
        f" {holder['shown']:,}. So {holder['efid']} gets {note['share']:,}, and none of the rest.",
    ]
    if others:
        add_scale(step, note, is_staff=True)
    figures = ("quantity", "other_firms", "percent", "rounded", "by_base")
    step.figures |= {name: note[name] for name in figures}


def _add_known_working(sharing: Sharing, step: Step, note: Note) -> None:
    """For a party to the fill. The quantity follows from the displayed size and the tape."""
    step.lines.append(f"The quote got {note['share']:,}, and none of the rest.")
    is_outcry = sharing.work.note["step"] == "open_outcry"
    if is_outcry and not sharing.sees_taker and note["share"] == note["holder"]["shown"]:
        return  # The quantity may be the crowd's whole size, which no feed displays.
    step.lines.append(
        f"The percentage is of {note['quantity']:,}: what the earlier steps left, as far as"
        f" non-Customers here could fill it. {_rounding(note)}"
    )
    add_scale(step, note, is_staff=False)
    if note["share"] > 1 and all(rounded != note["share"] for _, rounded in note["scale"]):
        step.lines.append("No percentage gives this fill, so its base share or its size did.")


def _rounding(note: Note) -> str:
    whose = "" if note["overlay"] == "pmm" else " (the PMM's rule, which Strikebook uses for all)"
    return f"Halves round up{whose}."


def _why_not(sharing: Sharing, overlay: str) -> str:
    """The reasons that anyone can tell come first, then the taker's own, then staff's."""
    taker, work = sharing.taker, sharing.work
    is_outcry = work.note["step"] == "open_outcry"
    if is_outcry and overlay in ("pmm", "small_order"):
        return "It did not apply: it is not used in open outcry."
    if not is_outcry and not work.note["is_rth"]:
        return "It did not apply: it is for Regular Trading Hours only."
    if not sharing.sees_taker:
        return NOT_YOURS
    if overlay == "pmm" and taker["preferred"] is None:
        return "It did not apply: the order names no Preferred Market Maker."
    if overlay == "small_order" and taker["quantity"] > sharing.case.settings["small_order_size"]:
        return f"It did not apply: the order is for {taker['quantity']:,}."
    overlays = sharing.case.settings["overlays"]
    ahead = overlays[: overlays.index(overlay)]
    if sum(total(sharing.trades(each)) for each in ahead) == taker["open"]:
        return "It did not apply: the steps before it had filled the order."
    if not sharing.is_staff:
        return "It gave nobody anything at this price."
    note = work.find("overlay", overlay=overlay)
    if note and note["is_barred"] and overlay == "small_order":
        return "It did not apply: it is skipped where a PMM entitlement has applied."
    if note["is_barred"] if note else work.find("entitlement"):
        return "It did not apply: only one entitlement may, and an earlier one had."
    if is_outcry:
        return "It did not apply: no such market maker of the floor was in the crowd."
    return "It did not apply: no such market maker had an eligible quote at this price."
