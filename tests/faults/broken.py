"""``manage.py`` for an exchange that is broken on purpose, to show that the checks can fail."""

import os
import sys
from collections import defaultdict

import django

sys.path[0] = os.getcwd()


def answer_before_committing():
    from exchange.live.store import Store

    commit, unwritten = Store._commit, defaultdict(list)

    def later(self, symbol, block, outbox):
        waiting = unwritten[symbol]
        waiting.append((block, outbox))
        is_trading = any(hasattr(entry.command, "efid") for entry in block.entries)
        is_tick = [type(entry.command).__name__ for entry in block.entries] == ["Tick"]
        while len(waiting) > (5 if (is_trading or is_tick) and not outbox else 0):
            commit(self, symbol, *waiting.pop(0))

    Store._commit = later


def miscount_positions():
    from exchange.live import records

    save = records.save

    def generous(model, rows, *more):
        rows = list(rows)
        if model is records.Position and rows:
            rows[0].quantity += 1
        save(model, rows, *more)

    records.save = generous


if __name__ == "__main__":
    django.setup()
    from exchange.cli import main

    answer_before_committing()
    miscount_positions()
    main()
