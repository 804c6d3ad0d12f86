"""Contracts shared out at one price: what the Book, open outcry and auctions have in common."""

from dataclasses import dataclass
from typing import Any

from exchange.engine.events import Trade
from exchange.study import words
from exchange.study.why.case import Case, Note, Party, Work, total
from exchange.study.why.shapes import Row, Step

ROUNDING = (
    "Everyone gets the whole part. The contracts left go one each, largest size first and then"
    " earliest: to fractions of a half or more, then to the others."
)
NOT_YOURS = "You got nothing in this step. What it gave other firms, if anything, is not shown."


@dataclass(frozen=True)
class Sharing:
    """``taker``, an incoming or Agency Order, trades with the interest at one price."""

    case: Case
    work: Work
    taker: Note

    @property
    def side(self) -> str:
        """The side of the interest that is being shared among."""
        return words.other_side(self.taker["side"])

    @property
    def is_staff(self) -> bool:
        return self.case.viewer.is_staff

    @property
    def sees_taker(self) -> bool:
        """The taker's firm is party to every trade, and so knows the step behind each."""
        return self.case.viewer.sees(self.taker)

    def trades(self, reason: str) -> list[Trade]:
        """The trades of one step, as far as the viewer knows them to be of that step."""
        return [
            trade
            for trade in self.work.trades
            if trade.reason == reason
            and (self.sees_taker or self.case.viewer.sees(Party.to(trade, self.side)))
        ]

    def left_before(self, trade: Trade) -> int:
        """What the taker still wanted. Only for those who see it."""
        ahead = total(each for each in self.work.trades if each.trade_id < trade.trade_id)
        return int(self.taker["open"]) - ahead

    def step(self, reason: str, rule: str | None, *lines: str) -> Step:
        trades = self.trades(reason)
        return Step(
            reason,
            words.label(reason),
            rule,
            list(lines),
            figures={"contracts": total(trades)},
            decisive=any(trade is self.case.event for trade in trades),
        )

    def add_trades(self, step: Step, reason: str) -> None:
        caption = "Trades in this step" if self.sees_taker else "Your trades in this step"
        step.add_table(caption, self.case.trade_rows(self.trades(reason), self.side))

    def customers(self) -> Step:
        reason = "priority_customer"
        step = self.step(
            reason, "5.32(a)(2)(A)", "Priority Customers in the Book go first, by time."
        )
        contracts = total(self.trades(reason))
        if contracts and self.sees_taker:
            left = self.taker["open"] - contracts
            step.lines.append(
                f"They took {contracts:,} of {self.taker['open']:,}, leaving {left:,}."
            )
        elif contracts:
            step.lines.append(f"As a Priority Customer you got {contracts:,}.")
        else:
            step.lines.append("None was at this price." if self.sees_taker else NOT_YOURS)
        self.add_trades(step, reason)
        return step

    def reserve(self) -> list[Step]:
        if not self.trades("reserve"):
            return []
        step = self.step("reserve", None)
        contracts = words.counted(total(self.trades("reserve")))
        if self.sees_taker and not self.is_staff:
            # The feed shows that more traded than was displayed, and no more than that.
            step.step, step.title = "beyond_display", "Beyond the displayed size"
            step.lines.append(f"{contracts} more traded once all displayed size had.")
        else:
            step.lines.append(
                "Reserve trades after all displayed size: Priority Customers by time if the class"
                f" has that overlay, then the base algorithm. {contracts} came from"
                f" {'reserve' if self.is_staff else 'your reserve'}."
            )
        note = self.work.find("shares", reason="reserve")
        if note and self.is_staff:
            add_shares(self.case, step, note)
        self.add_trades(step, "reserve")
        return [step]


def add_shares(case: Case, step: Step, note: Note) -> None:
    """Every order's share under the base algorithm. For staff."""
    quantity, whole = note["quantity"], sum(note["sizes"])
    is_divided = note["algorithm"] == "pro_rata" and quantity < whole
    rows = [
        case.row(order, **(proportion(quantity, size, whole, share) if is_divided else {}))
        | {"size": size, "contracts": share}
        for order, size, share in zip(note["orders"], note["sizes"], note["shares"], strict=True)
    ]
    if is_divided:
        step.lines += [f"{quantity:,} shared among {whole:,}, in proportion to size.", ROUNDING]
    elif rows and quantity >= whole:
        step.lines.append(f"{quantity:,} were enough to fill all {whole:,}.")
    step.add_table("Shares, in time order", rows)


def proportion(quantity: int, size: int, whole: int, share: int) -> Row:
    """The working behind a pro-rata ``share`` that the engine gave."""
    whole_part = quantity * size // whole
    return {
        "size": size,
        "exact": f"{quantity:,} × {size:,} ÷ {whole:,} = {words.quotient(quantity * size, whole)}",
        "whole_part": whole_part,
        "rounding": share - whole_part,
        "contracts": share,
    }


def percentage(percent: int, quantity: int) -> str:
    return f"{percent}% of {quantity:,} = {words.quotient(percent * quantity, 100)}"


def add_scale(step: Step, note: Note, is_staff: bool) -> None:
    """What each percentage comes to. Which one applied would tell a firm how many others there
    were, so it is shown only which of them agree with its own fill.
    """
    scale = list(dict.fromkeys(map(tuple, note["scale"])))
    rows: list[dict[str, Any]] = [
        {
            "other_firms": f"{firms} or more" if firms == len(scale) else str(firms),
            "exact": percentage(percent, note["quantity"]),
            "rounded": rounded,
            "focus": percent == note["percent"] if is_staff else rounded == note["share"],
        }
        for firms, (percent, rounded) in enumerate(scale, 1)
    ]
    step.add_table("The percentage, by the number of other firms", rows)
    step.figures["quantity"] = note["quantity"]
    if is_staff:
        step.figures["percent"] = note["percent"]
    elif fitting := [f"{percent}%" for percent, rounded in scale if rounded == note["share"]]:
        step.lines.append(f"The fill, {note['share']:,}, is what {' or '.join(fitting)} gives.")
