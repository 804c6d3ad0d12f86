class DemoError(Exception):
    """The demo cannot do what was asked. ``str()`` is one sentence that says why."""
