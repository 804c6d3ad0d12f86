"""Studies of the past: why a result came about, and what other settings would have done.

Both replay recorded commands through the real engine, away from the running book. ``why`` and
``what_if`` use no Django; the modules beside them find the commands in the journal.
"""
