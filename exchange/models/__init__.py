from exchange.models.change_log import ChangeLog, Subject
from exchange.models.classes import Appointment, ExchangeSettings, OptionClass, Schedule, Series
from exchange.models.firms import CrossPermission, Firm, FloorBroker, Membership
from exchange.models.journal import BookProcess, JournalBlock, Lease, OutboxItem, Snapshot
from exchange.models.records import Auction, Fill, Order, Position, RecordsCursor

__all__ = [
    "Appointment",
    "Auction",
    "BookProcess",
    "ChangeLog",
    "CrossPermission",
    "ExchangeSettings",
    "Fill",
    "Firm",
    "FloorBroker",
    "JournalBlock",
    "Lease",
    "Membership",
    "OptionClass",
    "Order",
    "OutboxItem",
    "Position",
    "RecordsCursor",
    "Schedule",
    "Series",
    "Snapshot",
    "Subject",
]
