"""Opening the store that the environment points to, for a command that works on an existing one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.core.management import CommandError
from django.db import DatabaseError

from exchange import deployment
from exchange.live.journal import JournalDamaged
from exchange.models import OptionClass


@contextmanager
def existing_store() -> Iterator[None]:
    """A mistyped directory must not become a new, empty exchange that then passes every check."""
    if not deployment.DATABASE_URL and not deployment.DATABASE_FILE.exists():
        raise CommandError(f"There is no exchange in {deployment.DATA_DIR}")
    deployment.migrate()
    try:
        yield
    except (JournalDamaged, DatabaseError) as error:
        raise CommandError(str(error).splitlines()[0]) from None


def chosen_classes(names: Sequence[str]) -> list[str]:
    """The classes named, or with none, all."""
    known = list(OptionClass.objects.order_by("pk").values_list("pk", flat=True))
    for name in names:
        if name.upper() not in known:
            raise CommandError(f"There is no class {name}. There is: {', '.join(known) or 'none'}")
    return [name.upper() for name in names] or known
