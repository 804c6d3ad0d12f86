"""A process beside a test's server, on the same store, that runs snippets of Python.

Each line in is ``[code, variables]``; each line out is ``[value, traceback]``.
"""

import ast
import json
import sys
import traceback

import django
import msgspec

PASSWORD = "correct horse battery"


def make_user(name, efids, staff, broker):
    from django.contrib.auth.hashers import PBKDF2PasswordHasher

    from exchange.live import accounts

    user = accounts.save_user(name, efids=efids, is_staff=staff, is_floor_broker=broker)
    user.password = PBKDF2PasswordHasher().encode(PASSWORD, "a" * 22, iterations=1)
    user.save()
    return accounts.create_token(user)


def log_in(name):
    from django.contrib.auth.models import User
    from django.test import Client

    user, client = User.objects.get(username=name), Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client.cookies["sessionid"].value


def run(code, names):
    body = ast.parse(code).body
    last = body.pop().value if isinstance(body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(ast.Module(body, []), "<snippet>", "exec"), names)
    return eval(
        compile(ast.fix_missing_locations(ast.Expression(last)), "<snippet>", "eval"), names
    )


def main():
    django.setup()
    from django.db import connection

    from exchange import models
    from exchange.live import accounts, configuration, journal, outbox, records

    modules = (models, accounts, configuration, journal, outbox, records)
    known = {module.__name__.rpartition(".")[2]: module for module in modules}
    known |= {"make_user": make_user, "log_in": log_in, "connection": connection}
    replies, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        code, variables = json.loads(line)
        try:
            reply = msgspec.json.encode([run(code, known | variables), None])
        except Exception:
            reply = msgspec.json.encode([None, traceback.format_exc()])
        connection.close()
        print(reply.decode(), file=replies, flush=True)


if __name__ == "__main__":
    main()
