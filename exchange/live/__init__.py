"""The running exchange: books, journal, feeds, records and the services around them."""
