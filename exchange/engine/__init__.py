"""The trading rules, as a pure state machine for one class: ``Engine.apply(command) -> events``.

Nothing here touches Django, a file, a clock, a random number or a float.
"""
