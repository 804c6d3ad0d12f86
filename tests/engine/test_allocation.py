"""Priority and allocation, Rule 5.32(a)."""

import pytest

CUSTOMER = "priority_customer"
QUOTERS = ("MM", "PMM", "DPM", "LMM")


def offer(x, resting, price="1.00"):
    """``"A 100, DPM 50"``, in time order. Market makers quote; a dotted name is an order."""
    for entry in resting.split(", "):
        name, size = entry.split()
        if name.startswith(QUOTERS) and "." not in name:
            x.quote(name, ask=(int(size), price))
        else:
            x.sell(name, int(size), price, sessions="all")


def take(x, quantity, price="1.00", **fields):
    return x.buy("Z", quantity, price, sessions="all", **fields)


def test_price_time(x):
    x.open()
    offer(x, "A 10, CUST 20, DPM 30")
    assert take(x, 35).steps == ["A 10 price_time", "CUST 20 price_time", "DPM 5 price_time"]


@pytest.mark.parametrize(
    ("resting", "quantity", "sold"),
    [
        ("A 10, B 20, C 30", 15, {"A": 2, "B": 5, "C": 8}),
        ("A 50, B 50, C 50", 100, {"A": 34, "B": 33, "C": 33}),
        ("A 25, B 25, C 10", 6, {"A": 3, "B": 2, "C": 1}),
        ("A 1, B 1, C 8", 9, {"A": 1, "B": 1, "C": 7}),
        # 1.4, 1.4 and 4.2: size decides among those rounded down, not the fraction.
        ("A 10, B 10, C 30", 7, {"A": 1, "B": 1, "C": 5}),
        # 3, 1.33, 1.33 and 1.33: a whole share is not rounded down, so it gets no more.
        ("A 9, B 4, C 4, D 4", 7, {"A": 3, "B": 2, "C": 1, "D": 1}),
        # 0.9, 1.5 and 0.6: two contracts for three who would round up.
        ("A 9, B 15, C 6", 3, {"A": 1, "B": 2}),
        ("A 3, B 4", 100, {"A": 3, "B": 4}),
    ],
)
def test_pro_rata(x, resting, quantity, sold):
    x.open(algorithm="pro_rata")
    offer(x, resting)
    events = take(x, quantity)
    assert events.sold == sold
    assert {trade["reason"] for trade in events.of("trade")} == {"pro_rata"}


def test_customers_go_first_by_time(x):
    x.open(algorithm="pro_rata", overlays=[CUSTOMER])
    offer(x, "A 50, CUST1 5, CUST2 50")
    assert take(x, 10).steps == ["CUST1 5 priority_customer", "CUST2 5 priority_customer"]


def test_a_professional_is_not_a_priority_customer(x):
    x.open(overlays=[CUSTOMER])
    x.sell("A", 5, "1.00")
    x.sell("PRO", 5, "1.00", capacity="U")
    assert take(x, 5).sold == {"A": 5}


def test_example_dpm_entitlement(x):
    x.open(algorithm="pro_rata", overlays=[CUSTOMER, "dpm"])
    offer(x, "A 100, DPM 50, CUST 10, B 50")
    assert take(x, 60).steps == [
        "CUST 10 priority_customer",
        "DPM 20 dpm",
        "A 20 pro_rata",
        "B 10 pro_rata",
    ]


def test_example_dpm_takes_its_base_share_when_that_is_greater(x):
    x.open(algorithm="pro_rata", overlays=[CUSTOMER, "dpm"])
    offer(x, "A 10, DPM 90")
    assert take(x, 20).sold == {"DPM": 18, "A": 2}


def test_example_only_one_entitlement_applies(x):
    x.open(overlays=[CUSTOMER, "pmm", "dpm"])
    offer(x, "DPM 100, PMM 100")
    assert take(x, 10, preferred="PMM").steps == ["PMM 6 pmm", "DPM 4 price_time"]


def test_example_a_pmm_gets_at_least_one_contract(x):
    x.open(algorithm="pro_rata", overlays=[CUSTOMER, "pmm"])
    offer(x, "A 100, B 100, PMM 10")
    assert take(x, 1, preferred="PMM").steps == ["PMM 1 pmm"]


@pytest.mark.parametrize(
    ("role", "others", "quantity", "entitled"),
    [
        *[(role, 1, 100, 50) for role in ("DPM", "LMM")],
        *[(role, 2, 100, 40) for role in ("DPM", "LMM")],
        *[(role, others, 100, 30) for role in ("DPM", "LMM") for others in (3, 4)],
        ("PMM", 1, 100, 60),
        ("PMM", 2, 100, 40),
        ("PMM", 3, 100, 40),
        ("DPM", 1, 1, 1),  # 0.5
        ("DPM", 3, 5, 2),  # 1.5
        ("DPM", 2, 1, 0),  # 0.4, and no one-contract floor
        ("PMM", 1, 4, 2),  # 2.4
        ("PMM", 2, 4, 2),  # 1.6
    ],
)
def test_percentages_round_to_the_nearest_with_halves_up(x, role, others, quantity, entitled):
    x.open(overlays=[CUSTOMER, role.lower()])
    offer(x, ", ".join(f"F{number} 100" for number in range(others)) + f", {role} 100")
    assert take(x, quantity, preferred="PMM").sold.get(role, 0) == entitled


def test_firms_are_counted_and_not_orders(x):
    x.open(overlays=[CUSTOMER, "dpm"])
    offer(x, "A.1 100, A.2 100, A.3 100, DPM.order 100, DPM 100")
    assert take(x, 100).steps == ["DPM 50 dpm", "A.1 50 price_time"]


def test_with_no_other_firm_the_quote_gets_only_its_base_share(x):
    x.open(overlays=[CUSTOMER, "dpm"])
    offer(x, "DPM.order 8, DPM 100")
    assert take(x, 10).sold == {"DPM.order": 8, "DPM": 2}


def test_the_entitlement_is_a_share_of_displayed_size_when_that_is_less(x):
    x.open(overlays=[CUSTOMER, "dpm"])
    x.sell("A", 100, "1.00", display_quantity=10)
    offer(x, "DPM 30")
    assert take(x, 60).steps == ["DPM 30 dpm", "A 10 price_time", "A 20 reserve"]


def test_an_entitlement_is_at_most_the_quotes_size(x):
    x.open(overlays=[CUSTOMER, "dpm"])
    offer(x, "A 100, DPM 7")
    assert take(x, 40).sold == {"DPM": 7, "A": 33}


def test_first_in_time_the_entitled_quote_takes_its_whole_base_share(x):
    x.open(overlays=[CUSTOMER, "dpm"])
    offer(x, "DPM 100, A 100")
    assert take(x, 40).sold == {"DPM": 40}


def test_an_order_is_never_entitled(x):
    x.open(overlays=[CUSTOMER, "dpm", "small_order"])
    x.sell("A", 100, "1.00")
    x.sell("DPM", 100, "1.00", capacity="M")
    assert take(x, 4).sold == {"A": 4}


@pytest.mark.parametrize(
    ("overlays", "preferred", "first"),
    [
        (["dpm", "pmm", "lmm"], "PMM", "DPM 3 dpm"),
        (["lmm", "dpm"], "PMM", "LMM 3 lmm"),
        (["pmm", "dpm"], None, "DPM 3 dpm"),
        (["pmm", "dpm"], "MM", "DPM 3 dpm"),  # Appointed, with no quote there.
        (["pmm", "dpm"], "A", "DPM 3 dpm"),  # Not appointed.
        (["pmm", "dpm"], "DPM", "DPM 4 pmm"),
    ],
)
def test_the_first_entitlement_with_a_quote_at_the_price_applies(x, overlays, preferred, first):
    x.open(overlays=[CUSTOMER, *overlays])
    offer(x, "A 100, PMM 100, DPM 100, LMM 100")
    steps = take(x, 10, preferred=preferred).steps
    assert steps == [first, f"A {10 - int(first.split()[1])} price_time"]


def test_each_price_has_its_own_entitlement(x):
    x.open(overlays=[CUSTOMER, "pmm", "dpm"])
    offer(x, "A.1 5, PMM 5")
    offer(x, "A.2 100, DPM 100", "1.05")
    assert take(x, 30, "1.05", preferred="PMM").sold == {"PMM": 5, "A.1": 5, "DPM": 10, "A.2": 10}


def test_of_several_lmms_the_earliest_quote_is_entitled(x):
    x.open(overlays=[CUSTOMER, "lmm"])
    offer(x, "A 100, LMM2 100, LMM 100")
    assert take(x, 10).sold == {"LMM2": 4, "A": 6}


@pytest.mark.parametrize("overlay", ["pmm", "dpm", "lmm", "small_order"])
@pytest.mark.parametrize("session", ["gth", "curb"])
def test_only_the_customer_overlay_applies_outside_rth(x, overlay, session):
    x.open("gth" if session == "gth" else "rth", overlays=[CUSTOMER, overlay])
    if session == "curb":
        x.session("curb")
    offer(x, "A 100, PMM 100, DPM 100, LMM 100, CUST 1")
    assert take(x, 5, preferred="PMM").sold == {"CUST": 1, "A": 4}


@pytest.mark.parametrize("overlays", [["dpm", "lmm"], ["small_order"]])
def test_with_both_kinds_appointed_only_off_floor_firms_are_entitled(x, overlays):
    floor = {"efid": "DPM", "role": "dpm", "on_floor": True}
    x.open(overlays=[CUSTOMER, *overlays], appointments=[floor, {"efid": "LMM", "role": "lmm"}])
    offer(x, "A 100, DPM 100, LMM 100")
    assert take(x, 5).sold == ({"LMM": 5} if overlays == ["small_order"] else {"LMM": 2, "A": 3})


def test_an_on_floor_dpm_with_no_off_floor_dpm_or_lmm_is_entitled_electronically(x):
    floor = {"efid": "DPM", "role": "dpm", "on_floor": True}
    x.open(overlays=[CUSTOMER, "dpm"], appointments=[floor, {"efid": "MM", "role": "mm"}])
    offer(x, "A 100, DPM 100")
    assert take(x, 10).sold == {"DPM": 5, "A": 5}


def test_a_small_order_goes_to_the_dpm_after_customers(x):
    x.open(overlays=[CUSTOMER, "small_order"])
    offer(x, "A 100, LMM 100, DPM 100, CUST 2")
    assert take(x, 5).steps == ["CUST 2 priority_customer", "DPM 3 small_order"]


def test_a_small_order_goes_to_the_lmm_when_the_dpm_is_not_there(x):
    x.open(overlays=[CUSTOMER, "small_order"], small_order_size=10)
    offer(x, "A 100, LMM 100")
    assert take(x, 10).steps == ["LMM 10 small_order"]


def test_small_is_judged_by_the_original_size(x):
    x.open(overlays=[CUSTOMER, "small_order"])
    offer(x, "A 100, DPM 100, CUST 2")
    assert take(x, 6).sold == {"CUST": 2, "A": 4}


@pytest.mark.parametrize(
    ("overlays", "steps"),
    [
        (["pmm", "small_order"], ["PMM 2 pmm", "A 3 price_time"]),
        (["small_order", "pmm"], ["DPM 5 small_order"]),
        (["dpm", "small_order"], ["DPM 2 dpm", "DPM 3 small_order"]),
        (["lmm", "small_order"], ["DPM 5 small_order"]),
    ],
)
def test_only_a_pmm_entitlement_displaces_the_small_order_overlay(x, overlays, steps):
    x.open(overlays=[CUSTOMER, *overlays])
    offer(x, "A 100, DPM 100, PMM 100")
    assert take(x, 5, preferred="PMM").steps == steps


def test_later_overlays_run_on_what_a_small_order_leaves(x):
    x.open(overlays=[CUSTOMER, "small_order", "dpm", "lmm"])
    offer(x, "A 100, DPM 1, LMM 100")
    assert take(x, 5).steps == ["DPM 1 small_order", "LMM 2 lmm", "A 2 price_time"]


def test_a_change_of_algorithm_applies_to_orders_already_resting(x):
    x.open()
    offer(x, "A 10, B 30, CUST 1")
    x.configure(algorithm="pro_rata", overlays=[CUSTOMER])
    assert take(x, 9).sold == {"CUST": 1, "A": 2, "B": 6}
