"""Why this fill: the engine's notes on one journal entry, put into words and tables.

No rule is applied here. Every decision comes from a note that the engine wrote as it went.

A firm's version may depend only on the firm's own commands and events, and on what the public feed
carries: displayed size at each price, the tape, auction notices and opening figures. That goes for
what it leaves out too, since a line that appears only when a Customer is present tells of one. Two
markets that look the same to a firm must give it the same explanation, word for word.
"""
