"""Rule 6.10(d): effecting an approved compression proposal, whole and only once."""

from exchange.engine.checks import whole_cents
from exchange.engine.commands import CompressionTrades
from exchange.engine.events import Compressed, Trade
from exchange.engine.market import Market, Refusal
from exchange.engine.prices import dollars


def book_trades(market: Market, command: CompressionTrades) -> None:
    """They never touch the Book, set the last price, elect a stop or count toward a risk limit."""
    round_id = command.round_id
    if round_id is not None and round_id in market.compression_rounds:
        market.events.append(Compressed(market.now_ms, round_id, len(command.trades), True))
        return
    id = "compression" if round_id is None else f"compression-{round_id}"
    trades = []
    for number, leg in enumerate(command.trades, market.last_trade_id + 1):
        symbol = market.find_series(leg.series).symbol
        price = whole_cents(leg.price)
        if price == 0:
            raise Refusal("off_tick", f"the price of {symbol} must be at least 0.01", "6.10(c)(2)")
        trades.append(
            Trade(
                market.now_ms,
                number,
                symbol,
                dollars(price),
                leg.quantity,
                buy_efid=leg.buy_efid,
                buy_id=id,
                sell_efid=leg.sell_efid,
                sell_id=id,
                reason="compression",
                buy_capacity="F",
                sell_capacity="F",
                buy_quote=True,
                sell_quote=True,
            )
        )
    market.last_trade_id += len(trades)
    if round_id is not None:
        market.compression_rounds.add(round_id)
    market.events.extend(trades)
    market.events.append(Compressed(market.now_ms, round_id, len(trades)))
