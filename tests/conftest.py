pytest_plugins = ["tests.support.services", "tests.support.server", "tests.support.browser"]
