"""What the books store. ``exchange.live.journal`` and its neighbours read and write these."""

from django.db import models

SYMBOL_LENGTH = 8


class JournalBlock(models.Model):
    """Commands that one class committed together, with their events."""

    id = models.BigAutoField(primary_key=True)
    symbol = models.CharField(max_length=SYMBOL_LENGTH)
    first_seq = models.BigIntegerField()
    last_seq = models.BigIntegerField()
    at_ms = models.BigIntegerField(help_text="The time of the last command.")
    version = models.SmallIntegerField()
    checksum = models.BigIntegerField()
    notes = models.TextField(help_text="JSON: stream numbers, and which sockets sent what.")
    data = models.BinaryField()

    class Meta:
        constraints = [
            # This is the fence: of two books that continue one journal, only one can commit.
            models.UniqueConstraint(fields=["symbol", "first_seq"], name="one_writer_per_class")
        ]

    def __str__(self) -> str:
        return f"{self.symbol} {self.first_seq}-{self.last_seq}"


class Snapshot(models.Model):
    """A book as it stood after the journal entry ``seq``."""

    id = models.BigAutoField(primary_key=True)
    symbol = models.CharField(max_length=SYMBOL_LENGTH)
    seq = models.BigIntegerField()
    version = models.SmallIntegerField()
    checksum = models.BigIntegerField()
    salvaged = models.BooleanField(
        default=False, help_text="Rebuilt from recorded events: no replay leads to this state."
    )
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["symbol", "seq"], name="one_snapshot_a_seq")]

    def __str__(self) -> str:
        return f"{self.symbol} at {self.seq}"


class OutboxItem(models.Model):
    """A command saved with the change that called for it, for its book to pick up."""

    id = models.BigAutoField(primary_key=True)
    symbol = models.CharField(max_length=SYMBOL_LENGTH)
    command = models.BinaryField()
    seq = models.BigIntegerField(
        null=True, help_text="Its journal entry; null while it waits, 0 if it was set aside."
    )

    class Meta:
        indexes = [
            models.Index(
                fields=["symbol", "id"], condition=models.Q(seq=None), name="outbox_waiting"
            )
        ]

    def __str__(self) -> str:
        return f"{self.symbol} #{self.pk}"


class BookProcess(models.Model):
    """A process that runs books, or stands by to."""

    name = models.CharField(max_length=120, primary_key=True)
    standby = models.BooleanField(default=False)
    expires_ms = models.BigIntegerField(help_text="Silent past this time, it counts as dead.")
    books = models.JSONField(default=dict, help_text="Each book's figures, by symbol.")

    def __str__(self) -> str:
        return self.name


class Lease(models.Model):
    """Who runs a class. The lock itself is the database's, or a file's."""

    symbol = models.CharField(max_length=SYMBOL_LENGTH, primary_key=True)
    owner = models.CharField(max_length=120, blank=True)
    term = models.BigIntegerField(default=0, help_text="Counts the times the book has started.")
    alive_ms = models.BigIntegerField(default=0, help_text="When it was last known to be running.")

    def __str__(self) -> str:
        return f"{self.symbol}: {self.owner or 'free'}"
