"""The engine's names and numbers, as people read them."""

from typing import Any

from exchange.engine.prices import NO_PRICE, dollars

CAPACITIES = {
    "C": "Priority Customer",
    "U": "Professional",
    "F": "Firm",
    "B": "Broker-dealer",
    "M": "Market maker",
    "N": "Away market maker",
}

STEPS = {
    "priority_customer": "Priority Customer",
    "pmm": "PMM entitlement",
    "dpm": "DPM entitlement",
    "lmm": "LMM entitlement",
    "small_order": "Small order",
    "price_time": "Price-time",
    "pro_rata": "Pro-rata",
    "aim_auto_match": "AIM auto-match",
    "aim_guarantee": "AIM guarantee",
    "aim_pro_rata": "AIM pro-rata",
    "aim_remainder": "AIM remainder",
    "sam_pro_rata": "SAM pro-rata",
    "sam_solicited": "SAM Solicited Order",
}

_INITIALS = {"aim", "sam", "efid", "ioc", "fok", "opg", "nbbo", "par", "gth", "rth"}


def label(code: str) -> str:
    """An allocation step's name, or any other code spelt out."""
    text = " ".join(word.upper() if word in _INITIALS else word for word in code.split("_"))
    return STEPS.get(code) or text[:1].upper() + text[1:]


def counted(number: int, noun: str = "contract") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quotient(numerator: int, denominator: int) -> str:
    """Cut short and never rounded, so that a fraction just under a half does not read as one."""
    hundredths, rest = divmod(numerator * 100, denominator)
    text = f"{hundredths // 100:,}.{hundredths % 100:02d}"
    return f"{text}…" if rest else text.rstrip("0").removesuffix(".")


def limit(price: int) -> str:
    return "market" if price == NO_PRICE else dollars(price)


def market(bid: int, ask: int) -> str:
    return f"{dollars(bid) if bid else 'no bid'} × {dollars(ask) if ask else 'no offer'}"


def terms(order: dict[str, Any]) -> str:
    """An order from the engine's notes, as "buy 60 at 1.05"."""
    return f"{order['side']} {order['open']:,} at {limit(order['limit'])}"


def other_side(side: str) -> str:
    return "sell" if side == "buy" else "buy"


def best(side: str) -> str:
    return "bid" if side == "buy" else "offer"
