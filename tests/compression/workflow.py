"""A class that has closed, three firms whose positions form a ring, and the steps of a round."""

import datetime

from exchange.live.schedule_hours import NEW_YORK
from tests.support.services import wait_for

API = "/api/v1/compression/"
TIMES = ("submit_by", "propose_by", "approve_by", "clearing_cutoff")
# Closing markets, and their midpoints to the nearest cent, halves up.
MARKETS = [("4.00", "4.20"), ("3.00", "3.10"), ("1.00", "1.05")]
MIDPOINTS = ["4.10", "3.05", "1.03"]


def times(*minutes, start=None):
    start = start or datetime.datetime.now(NEW_YORK)
    moments = (start + datetime.timedelta(minutes=m) for m in minutes or (30, 35, 45, 47))
    return {name: moment.isoformat() for name, moment in zip(TIMES, moments, strict=True)}


class Ring:
    """Each firm is long 10 of one series and short 10 of the one before, and must stay hedged."""

    def __init__(self, server, certified=True, before_the_close=None):
        self.server, self.staff = server, server.staff
        self.market = server.new_class(compression_enabled=True)
        self.symbol, self.series = self.market.symbol, self.market.series[:3]
        self.firms = [server.user() for _ in range(3)]
        for n, series in enumerate(self.series):
            self.firms[(n + 1) % 3].order(series, "sell", 10, "2.00")
            self.firms[n].order(series, "buy", 10, "2.00")
        away = [
            {"type": "away", "series": series, "bid": bid, "ask": ask}
            for series, (bid, ask) in zip(self.series, MARKETS, strict=True)
        ]
        self.staff.send(self.symbol, *away)
        if before_the_close:
            before_the_close(self)
        self.staff.send(self.symbol, {"type": "session", "state": "closed"})
        if certified:
            self.certify(*self.firms)

    def certify(self, *firms):
        code = "for e in efids: c.Participant(firm_id=e, standing='certified').save()"
        self.shell(code, efids=[firm.efid for firm in firms])

    def shell(self, code, **variables):
        imports = (
            "from django.utils import timezone\n"
            "from exchange.compression.rounds import models as c, proposals, tasks\n"
        )
        return self.server.shell(imports + code, round_id=getattr(self, "id", 0), **variables)

    def list_text(self, firm):
        n = self.firms.index(firm)
        return (
            "max_total_cost,100\nmax_cost_per_capital,0.5\n"
            "series,quantity,capital,theoretical,delta\n"
            f"{self.series[n]},10,70,{MIDPOINTS[n]}5,50\n"
            f"{self.series[n - 1]},-10,30,{MIDPOINTS[n - 1]},50\n"
            "minimum,,,,-20\nmaximum,,,,20\n"
        )

    # The present round.

    def announce(self):
        response = self.staff.http.post(f"{API}rounds/", json={"class": self.symbol, **times()})
        assert response.status_code == 201, response.text
        self.id = response.json()["id"]

    def url(self, rest="", firm=None):
        return f"{API}rounds/{self.id}/{f'firms/{firm.efid}/' if firm else ''}{rest}"

    def get(self, firm, rest):
        return firm.http.get(self.url(rest, firm))

    def upload(self, firm, content=None):
        file = {"file": ("list.csv", content or self.list_text(firm).encode())}
        return firm.http.post(self.url("list/", firm), files=file)

    def answer(self, firm, answer="approve"):
        return firm.http.post(self.url("proposal/", firm), json={"answer": answer})

    def reach(self, *deadlines):
        """Bring deadlines forward to now, in place of waiting for them."""
        code = "c.Round.objects.filter(pk=round_id).update(**dict.fromkeys(names, timezone.now()))"
        self.shell(code, names=deadlines)

    def until(self, state):
        def reached():
            round = self.staff.http.get(self.url()).json()
            assert round["state"] == state or round["state"] not in ("ended", "traded"), round
            return round["state"] == state and round

        return wait_for(reached)

    def propose(self):
        self.announce()
        for firm in self.firms:
            self.upload(firm).raise_for_status()
        self.reach("submit_by")
        return self.until("proposed")

    def standing(self, firm):
        [row] = firm.listed("compression/firms")
        return row["standing"]

    def positions(self):
        """Contracts held by each firm, long and short together."""
        return [
            sum(abs(row["quantity"]) for row in firm.listed("positions", **{"class": self.symbol}))
            for firm in self.firms
        ]

    def compression_fills(self):
        return [
            f for firm in self.firms for f in firm.listed("fills") if f["reason"] == "compression"
        ]
