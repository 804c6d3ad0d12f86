"""What an operator does to a store: verify, export, back up and restore it."""
