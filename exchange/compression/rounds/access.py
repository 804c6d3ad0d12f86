"""Which rounds and firms a user may look at, for the pages and the API alike."""

from django.db.models import Q, QuerySet
from django.http import Http404

from exchange.compression.rounds.models import Round
from exchange.live.rights import Forbidden, Rights
from exchange.models import Firm

_LARGEST_ID = 2**63 - 1


def visible_rounds(rights: Rights) -> QuerySet[Round]:
    """An announcement is public, but a test round is its own firm's business."""
    if rights.is_staff:
        return Round.objects.all()
    return Round.objects.filter(Q(test_firm=None) | Q(test_firm__in=rights.efids))


def find_round(rights: Rights, round_id: int, efid: str | None = None) -> Round:
    """Raises ``Forbidden`` unless the user acts for ``efid``, or ``Http404``."""
    found = visible_rounds(rights)
    if efid is not None:
        found = found.filter(Q(test_firm=None) | Q(test_firm=find_firm(rights, efid)))
    round = found.filter(pk=min(round_id, _LARGEST_ID)).first()
    if round is None:
        raise Http404(f"there is no round {round_id}")
    return round


def own_round(rights: Rights, round_id: int, efid: str) -> Round:
    """For a list or an answer, which commit a firm to trades. Staff may look, but not act."""
    round = find_round(rights, round_id, efid)
    if efid not in rights.efids:
        raise Forbidden(f"only {efid}'s own users may send its lists and answers")
    return round


def find_firm(rights: Rights, efid: str) -> Firm:
    rights.require_firm(efid)
    firm = Firm.objects.filter(pk=efid).first()
    if firm is None:
        raise Http404(f"there is no firm {efid:.40}")
    return firm
