"""The files that firms, clearing firms and staff download (Rule 6.10(c)(4), (d)(1)).

Only the clearing file names both sides of a trade.
"""

from collections.abc import Callable, Collection
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django.utils import timezone

from exchange.compression.rounds.lists import holdings
from exchange.compression.rounds.models import Refused, Round, Service, State, Submission
from exchange.files.positions import COLUMNS, COST_LIMITS
from exchange.files.writing import Rows

_USUAL_RISKS = ("delta", "vega", "gamma", "theta")


def template(round: Round, efid: str) -> Rows:
    """The firm's positions here, with the figures left for it to fill in."""
    wanted = max(2, Service.load().test_constraints if round.is_test else 0)
    names = [*_USUAL_RISKS, *(f"risk_{n + 1}" for n in range(len(_USUAL_RISKS), wanted))][:wanted]
    constraints = [{"name": name, "minimum": None, "maximum": None} for name in names]
    return _list_rows(round, efid, {"constraints": constraints, "positions": []})


def filled_template(round: Round, efid: str) -> Rows:
    """The same, with the limits and figures of the firm's last list in this class."""
    if (last := last_list(round, efid)) is None:
        raise Refused(f"{efid} has sent no list in {round.option_class_id} to take figures from.")
    return _list_rows(round, efid, last.content)


def last_list(round: Round, efid: str) -> Submission | None:
    own = Submission.objects.filter(firm=efid, round__option_class=round.option_class_id)
    return own.defer("content", "proposal", "differences").order_by("-submitted_at").first()


def _list_rows(round: Round, efid: str, content: dict[str, Any]) -> Rows:
    names = [constraint["name"] for constraint in content["constraints"]]
    figures = {
        one["series"]: [one["capital"], one["theoretical"], *map(one["risks"].get, names)]
        for one in content["positions"]
    }
    blank = [None] * (2 + len(names))
    return [
        *([label, _number(content.get(label))] for label in COST_LIMITS),
        [*COLUMNS, *names],
        *(
            [series, quantity, *map(_number, figures.get(series, blank))]
            for series, quantity in holdings(round.option_class_id, efid).items()
        ),
        *(
            [bound, None, None, None, *(_number(one[bound]) for one in content["constraints"])]
            for bound in ("minimum", "maximum")
        ),
    ]


def proposal(round: Round, efid: str) -> Rows:
    own = round.submissions.filter(firm=efid).values_list("proposal", flat=True).first()
    if own is None:
        raise Refused(f"{efid} has no proposal in round {round.pk}.")
    words, amounts = ("series", "position", "side", "quantity"), ("price", "capital", "cost")
    limits = [
        ("capital", own["capital"], "0", None),
        ("total_cost", own["cost"], None, own["max_total_cost"]),
        ("cost_per_capital", own["cost_per_capital"], None, own["max_cost_per_capital"]),
        *((c["name"], c["used"], c["minimum"], c["maximum"]) for c in own["constraints"]),
    ]
    return [
        [*words, *amounts],
        *([*map(p.get, words), *(Decimal(p[n]) for n in amounts)] for p in own["positions"]),
        [],
        ["limit", "used", "minimum", "maximum"],
        *([name, *map(_number, figures)] for name, *figures in limits),
    ]


def trade_report(round: Round, efid: str) -> Rows:
    return _sides(round, [efid])


def clearing_report(round: Round, efid: str) -> Rows:
    """The trades of the firms that clear through ``efid``."""
    return _sides(
        round, set(round.submissions.filter(clearing_efid=efid).values_list("firm", flat=True))
    )


FIRM_FILES: dict[str, Callable[[Round, str], Rows]] = {
    "template": template,
    "filled-template": filled_template,
    "proposal": proposal,
    "trades": trade_report,
    "cleared-trades": clearing_report,
}


def clearing_file(round: Round) -> Rows:
    """For the Clearing Corporation. A firm that names no clearing firm clears for itself."""
    clearers = {
        efid: clearing_efid or efid
        for efid, clearing_efid in round.submissions.values_list("firm", "clearing_efid")
    }
    sides = ("buy_efid", "sell_efid")
    return [
        [*_TRADE_HEADINGS, *sides, "buy_clearing_efid", "sell_clearing_efid"],
        *(
            [*_trade_cells(round, t), *map(t.get, sides), *(clearers[t[side]] for side in sides)]
            for t in _trades(round)
        ),
    ]


_TRADE_HEADINGS = ("round", "trade_id", "time", "series", "price", "quantity")


def _sides(round: Round, efids: Collection[str]) -> Rows:
    return [
        [*_TRADE_HEADINGS, "efid", "side"],
        *(
            [*_trade_cells(round, trade), trade[f"{side}_efid"], side]
            for trade in _trades(round)
            for side in ("buy", "sell")
            if trade[f"{side}_efid"] in efids
        ),
    ]


def _trades(round: Round) -> list[dict[str, Any]]:
    if round.state != State.TRADED:
        raise Refused(f"Round {round.pk} has not traded.")
    trades: list[dict[str, Any]] = round.workings.trades
    return trades


def _trade_cells(round: Round, trade: dict[str, Any]) -> list[Any]:
    time = timezone.localtime(datetime.fromtimestamp(trade["at_ms"] // 1000, UTC)).isoformat()
    price = Decimal(trade["price"])
    return [round.pk, trade["trade_id"], time, trade["series"], price, trade["quantity"]]


def _number(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
