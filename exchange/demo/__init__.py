"""The exchange behind ``serve --demo``: three classes, logins, and simulated firms to trade with.

``service`` is the way in. ``simulation`` and the modules it imports decide what the firms do, with
no I/O or clock of their own; ``runner`` carries their commands through the ordinary gateway.
"""
