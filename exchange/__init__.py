"""The exchange: its rules, its records and the processes that run them."""
