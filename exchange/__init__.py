"""The exchange: its rules, its records and the processes that run them."""

from exchange.native import choose_engine

choose_engine()
