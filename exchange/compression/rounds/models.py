"""Who may take part, the rounds, and each firm's list, proposal and answer."""

from django.db import models

from exchange.compression import DEFAULT_TIME_LIMIT_S
from exchange.live.configuration import Conflict
from exchange.models import Firm, OptionClass


class Refused(Conflict):
    """The step is not possible as things stand. The message names no other firm."""


class Service(models.Model):
    """The one row of staff's settings."""

    test_constraints = models.PositiveIntegerField(default=1)
    time_limit_s = models.PositiveIntegerField(default=DEFAULT_TIME_LIMIT_S)

    def __str__(self) -> str:
        return "compression settings"

    @classmethod
    def load(cls) -> "Service":
        return cls.objects.filter(pk=1).first() or cls(pk=1)


class Standing(models.TextChoices):
    NONE = "none", "No access"
    REQUESTED = "requested", "Access requested"
    TESTING = "testing", "Test required"
    CERTIFIED = "certified", "Certified"
    RETESTING = "retesting", "New test required"


class Participant(models.Model):
    firm = models.OneToOneField(Firm, models.CASCADE, primary_key=True, related_name="+")
    standing = models.CharField(max_length=16, choices=Standing, default=Standing.NONE)
    declines_in_a_row = models.PositiveIntegerField(default=0)
    note = models.TextField(blank=True, help_text="Staff's reason for their last decision.")

    def __str__(self) -> str:
        return self.firm_id

    @classmethod
    def of(cls, efid: str) -> "Participant":
        return cls.objects.filter(pk=efid).first() or cls(firm_id=efid)

    @property
    def may_test(self) -> bool:
        return self.standing in (Standing.TESTING, Standing.RETESTING, Standing.CERTIFIED)


class State(models.TextChoices):
    OPEN = "open", "Taking lists"
    SOLVING = "solving", "Solving"
    PROPOSED = "proposed", "Awaiting approvals"
    BOOKING = "booking", "Booking trades"
    TRADED = "traded", "Traded"
    ENDED = "ended", "No trades"


UNFINISHED = (State.OPEN, State.SOLVING, State.PROPOSED, State.BOOKING)


class Ending(models.TextChoices):
    NO_MATCH = "no_match", "No positions could be matched within every firm's limits."
    NO_PRICES = "no_prices", "The class has no closing markets, so nothing could be priced."
    LATE = "late", "The proposal was not ready in time, so nothing traded (Rule 6.10(c)(4))."
    DECLINED = "declined", "Not every firm approved, so nothing traded (Rule 6.10(d))."
    CANCELED = "canceled", "Staff canceled the round."
    FAILED = "failed", "The exchange could not complete the round, so nothing traded."
    TEST_PASSED = "test_passed", "The test is passed. Test rounds never trade."
    TEST_UNFINISHED = "test_unfinished", "The test was not finished in time. Start another."
    TEST_NO_MATCH = (
        "test_no_match",
        "Your limits let no position close, so there was no proposal to answer. "
        "Start another test with wider limits.",
    )


class Round(models.Model):
    """A test round belongs to ``test_firm`` alone."""

    option_class = models.ForeignKey(OptionClass, models.CASCADE, related_name="+")
    test_firm = models.ForeignKey(Firm, models.CASCADE, null=True, related_name="+")
    note = models.TextField(blank=True)
    announced_at = models.DateTimeField()
    submit_by = models.DateTimeField()
    propose_by = models.DateTimeField()
    approve_by = models.DateTimeField()
    clearing_cutoff = models.DateTimeField()

    state = models.CharField(max_length=8, choices=State, default=State.OPEN, db_index=True)
    ending = models.CharField(max_length=16, choices=Ending, blank=True)
    finished_at = models.DateTimeField(null=True)

    # The rest is for staff. `detail` is the solver's stage, or why the round ended.
    detail = models.TextField(blank=True)
    seed = models.BigIntegerField(null=True)
    objective = models.FloatField(null=True)
    bound = models.FloatField(null=True)
    is_optimal = models.BooleanField(null=True)
    # No new solve is started before this. A running one keeps moving it on.
    solver_lease = models.DateTimeField(null=True)
    outbox_item = models.BigIntegerField(null=True)
    entry = models.BigIntegerField(null=True, help_text="The journal entry that holds the trades.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.option_class_id} {'test ' * self.is_test}round {self.pk}"

    @classmethod
    def lock(cls, round_id: int) -> "Round":
        """The round as it stands, held until the transaction ends."""
        return cls.objects.select_for_update().get(pk=round_id)

    @property
    def is_test(self) -> bool:
        return self.test_firm_id is not None

    @property
    def is_finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return (self.bound - self.objective) / self.bound if self.bound else 0.0


class Workings(models.Model):
    """A round's prices, fixed once, and its trades. Only staff see them whole."""

    round = models.OneToOneField(Round, models.CASCADE, primary_key=True, related_name="workings")
    prices = models.JSONField(help_text="By series: [price or null, bid, ask, fault or null].")
    smiles = models.JSONField()
    trades = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"workings of round {self.round_id}"


class Answer(models.TextChoices):
    APPROVED = "approved", "Approved"
    DECLINED = "declined", "Declined"
    SILENT = "silent", "No answer in time"


class Submission(models.Model):
    """One firm's part in a round. ``proposal`` is null unless the firm has a match."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="submissions")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    content = models.JSONField()
    position_count = models.PositiveIntegerField()
    differences = models.JSONField(help_text="Where the list differs from the exchange's records.")
    submitted_at = models.DateTimeField()
    submitted_by = models.CharField(max_length=150, blank=True)

    is_excluded = models.BooleanField(default=False, help_text="Not certified at the deadline.")
    left_out = models.JSONField(default=list, help_text="The firm's series that have no price.")
    proposal = models.JSONField(null=True)
    answer = models.CharField(max_length=8, choices=Answer, blank=True)
    answered_at = models.DateTimeField(null=True)
    answered_by = models.CharField(max_length=150, blank=True)
    clearing_efid = models.CharField(max_length=8, blank=True, help_text="As the trades were made.")

    class Meta:
        ordering = ["firm_id"]
        constraints = [models.UniqueConstraint(fields=["round", "firm"], name="one_position_list")]

    def __str__(self) -> str:
        return f"{self.firm_id} in round {self.round_id}"
