"""Who and what the demo holds: its firms, and its classes with their rules."""

from dataclasses import dataclass
from typing import Any

MAKERS = ("SIMMM1", "SIMMM2", "SIMMM3")
RETAIL = "SIMCUST"
PROFESSIONAL = "SIMPRO"
DEALER = "SIMBD"
FACILITATOR = "SIMFAC"

SIMULATED_FIRMS = {
    MAKERS[0]: "Simulated market maker 1",
    MAKERS[1]: "Simulated market maker 2",
    MAKERS[2]: "Simulated market maker 3",
    RETAIL: "Simulated retail broker",
    PROFESSIONAL: "Simulated professional",
    DEALER: "Simulated broker-dealer",
    FACILITATOR: "Simulated auction contra",
}
BOT = "BOT"
VISITORS_FIRMS = {"DEMO": "Demo trading firm", "DEMO2": "Second demo firm", BOT: "Demo bot"}


@dataclass(frozen=True)
class DemoClass:
    """A class's first settings, and the made-up market in its underlying."""

    symbol: str
    rules: dict[str, Any]
    spot: float
    strike_step: float
    strikes_each_side: int
    volatility: float
    skew: float  # how much volatility rises, in proportion, one deviation below the money
    wander: float  # the underlying's usual distance from `spot`, as a fraction of it
    auction_gap_ms: int
    weekly_root: str = ""


def _appointments(*roles: str) -> list[dict[str, Any]]:
    makers = [{"efid": efid, "role": role} for efid, role in zip(MAKERS, roles, strict=True)]
    return [*makers, {"efid": BOT, "role": "mm"}]


EQUITY = DemoClass(
    symbol="ACME",
    rules={
        "kind": "equity",
        "ticks": "penny",
        "algorithm": "price_time",
        "overlays": ["priority_customer"],
        "appointments": _appointments("mm", "mm", "mm"),
        # Long enough for a person to answer.
        "aim_period_ms": 3_000,
        "sam_period_ms": 3_000,
        "opening_update_ms": 1_000,
    },
    spot=186.40,
    strike_step=2.5,
    strikes_each_side=12,
    volatility=0.34,
    skew=0.07,
    wander=0.0015,
    auction_gap_ms=6_000,
)
ETP = DemoClass(
    symbol="IDXF",
    rules={
        "kind": "etp",
        "ticks": "penny_all",
        "algorithm": "pro_rata",
        "overlays": ["priority_customer", "pmm", "dpm", "small_order"],
        "appointments": _appointments("dpm", "mm", "mm"),
        "opening_update_ms": 1_000,
    },
    spot=431.20,
    strike_step=2,
    strikes_each_side=14,
    volatility=0.20,
    skew=0.14,
    wander=0.0007,
    auction_gap_ms=15_000,
)
INDEX = DemoClass(
    symbol="SPX",
    rules={
        "kind": "index",
        "ticks": "standard",
        "algorithm": "pro_rata",
        "overlays": ["priority_customer", "lmm"],
        "appointments": _appointments("lmm", "lmm", "mm"),
        "opening_update_ms": 1_000,
    },
    spot=6012.50,
    strike_step=25,
    strikes_each_side=20,
    volatility=0.16,
    skew=0.20,
    wander=0.0005,
    auction_gap_ms=15_000,
    weekly_root="SPXW",
)
CLASSES = (EQUITY, ETP, INDEX)
