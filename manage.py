#!/usr/bin/env python
"""Strikebook's command line, from a checkout."""

from exchange.cli import main

if __name__ == "__main__":
    main()
