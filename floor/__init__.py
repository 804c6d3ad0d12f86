"""The trading floor: pages for traders and floor brokers."""
