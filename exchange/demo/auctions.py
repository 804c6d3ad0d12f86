"""Simulated firms start AIM and SAM auctions, and answer everybody's."""

from typing import Any

from exchange.demo.makers import Makers
from exchange.demo.market import OPPOSITE, SIDES, Market
from exchange.demo.universe import FACILITATOR, RETAIL
from exchange.engine.commands import Contra, Cross, Respond
from exchange.engine.prices import cents, dollars

AIM_SIZES = (50, 60, 80, 100, 100, 150, 200)
SAM_SHARE = 0.2
TRIES = 8


def new_auction(market: Market) -> Cross | None:
    """A Customer's order, stopped just inside the far side so that there is room to improve it."""
    settings, rng = market.settings, market.rng
    enabled = [name for name in ("aim", "sam") if settings[f"{name}_enabled"]]
    if not enabled or FACILITATOR in market.locked_out:
        return None
    is_sam = enabled[-1 if rng.random() < SAM_SHARE else 0] == "sam"
    quantity = settings["sam_min_size"] if is_sam else rng.choice(AIM_SIZES)
    step = cents(settings["auction_increment"])
    for option in market.pick(TRIES):
        top = market.open_top(option.series)
        bid, ask = top.nbbo() if top else (0, 0)
        if not bid or ask - bid < 4 * step or quantity > settings["max_order_size"]:
            continue
        side = rng.choice(SIDES)
        stop = (ask - 1) // step * step if side == "buy" else (bid // step + 1) * step
        return Cross(
            id=market.new_id(),
            efid=RETAIL,
            capacity="C",
            series=option.series,
            side=side,
            quantity=quantity,
            mechanism="sam" if is_sam else "aim",
            price=dollars(stop),
            contra=Contra(id=market.new_id(), efid=FACILITATOR, capacity="F"),
            auto_match=not is_sam and rng.random() < 0.25,
        )
    return None


def responses(makers: Makers, notice: dict[str, Any]) -> list[Respond]:
    """Up to two makers answer, at prices between the stop and their value.

    In an AIM they ask for at most half between them, so a person who answers at the stop still
    wins some. A SAM is all or none, and now and then they take it whole.
    """
    market, series, rng = makers.market, notice["series"], makers.market.rng
    if series not in market.options:
        return []
    step = cents(market.settings["auction_increment"])
    sign = 1 if notice["side"] == "buy" else -1
    bid, ask = makers.usual_market(series)
    value = (bid + ask) // 2
    stop = cents(notice["price"]) if notice.get("price") else (ask if sign > 0 else bid)
    edge = sign * (stop - value)
    if edge < -(ask - bid) / 4:
        return []
    is_whole = notice["mechanism"] == "sam" and rng.random() < 0.4
    answers = []
    for efid in rng.sample(market.makers, min(2, len(market.makers))):
        improvement = rng.randint(int(is_whole), max(edge // step // 2, int(is_whole))) * step
        share = 0.6 if is_whole else rng.uniform(0.1, 0.25)
        price = (stop - sign * improvement) // step * step
        if price > 0:
            answers.append(
                Respond(
                    id=market.new_id(),
                    efid=efid,
                    capacity="M",
                    series=series,
                    auction_id=notice["auction_id"],
                    side=OPPOSITE[notice["side"]],
                    quantity=max(int(notice["quantity"] * share), 1),
                    price=dollars(price),
                )
            )
    return answers
