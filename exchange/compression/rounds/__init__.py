"""The compression service's workflow, from a firm's request for access to cleared trades.

    open ──▶ solving ──▶ proposed ──▶ booking ──▶ traded
      └─────────┴───────────┴────────────┴──────▶ ended, with no trades

Every step locks the round and checks its state and the clock, so a step that is late, lost or
repeated changes nothing. The last approval and the command that books the trades are written in
one transaction, and the outbox carries that command to the book exactly once.
"""
