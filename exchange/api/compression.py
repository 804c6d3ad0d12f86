"""The compression service (Rule 6.10): access, rounds, lists, proposals and files."""

from typing import Any

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from exchange.api import compression_rows as rows
from exchange.api import errors, schema
from exchange.api.base import View, find_class
from exchange.api.formats import JsonParser, json_object
from exchange.api.paging import PageQuery
from exchange.compression.rounds import approvals, certification, lists, reports, timetable
from exchange.compression.rounds.access import find_firm, find_round, own_round, visible_rounds
from exchange.compression.rounds.models import (
    Participant,
    Refused,
    Round,
    Service,
    Submission,
    Workings,
)
from exchange.compression.rounds.timetable import Times
from exchange.engine.prices import dollars_or_none
from exchange.engine.wire import Malformed
from exchange.files.errors import FileError
from exchange.files.writing import CONTENT_TYPES, Rows, write_table

_FILES = {(200, kind.partition(";")[0]): OpenApiTypes.BINARY for kind in CONTENT_TYPES.values()}


def _route(summary: str, responses: Any, request: Any = None, **more: Any) -> Any:
    given = responses if isinstance(responses, dict) else {200: responses}
    return extend_schema(
        summary=summary,
        tags=["compression"],
        request=request,
        responses=given | {409: schema.ref("Error")},
        **more,
    )


def _choice(name: str, values: Any) -> OpenApiParameter:
    return OpenApiParameter(name, str, OpenApiParameter.PATH, enum=list(values))


class _View(View):
    def round_data(self, round: Any, many: bool = False) -> Any:
        context = {"is_staff": self.rights.is_staff}
        return rows.CompressionRound(round, many=many, context=context).data

    def optional_body(self, form: Any) -> dict[str, Any]:
        return self.body(form) if self.request.body else {}

    def submission(self, round_id: int, efid: str) -> Submission:
        found = find_round(self.rights, round_id, efid).submissions.filter(firm=efid).first()
        if found is None:
            raise Http404(f"{efid} has no list in round {round_id}")
        return found


class Settings(_View):
    @_route("The service's settings", rows.CompressionSettings)
    def get(self, request: Request) -> Response:
        return Response(rows.CompressionSettings(Service.load()).data)

    @_route("Change them (staff)", rows.CompressionSettings, rows.CompressionSettings)
    def patch(self, request: Request) -> Response:
        self.rights.require_staff("change the compression settings")
        service = certification.configure(self.body(rows.CompressionSettings), self.rights)
        return Response(rows.CompressionSettings(service).data)


class Participants(_View):
    @_route(
        "Firms that have asked for access",
        rows.CompressionParticipant(many=True),
        parameters=[PageQuery],
    )
    def get(self, request: Request) -> Response:
        found = Participant.objects.all()
        if not self.rights.is_staff:
            found = found.filter(firm__in=self.rights.efids)
        page = rows.CompressionParticipant(self.paginate_queryset(found), many=True)
        return self.get_paginated_response(page.data)


class Access(_View):
    @_route("Ask for access", rows.CompressionParticipant, rows.AccessApplication)
    def post(self, request: Request, efid: str) -> Response:
        find_firm(self.rights, efid)
        asked = self.optional_body(rows.AccessApplication)
        participant = certification.request_access(efid, self.rights, **asked)
        return Response(rows.CompressionParticipant(participant).data)


class Decision(_View):
    @_route(
        "Grant or revoke access, or waive a new test (staff)",
        rows.CompressionParticipant,
        rows.AccessDecision,
    )
    def post(self, request: Request, efid: str) -> Response:
        self.rights.require_staff("decide on access")
        find_firm(self.rights, efid)
        participant = certification.decide(efid, user=self.rights, **self.body(rows.AccessDecision))
        return Response(rows.CompressionParticipant(participant).data)


class TestRound(_View):
    @_route(
        "Start a test round, or get the one under way", rows.CompressionRound, rows.NewTestRound
    )
    def post(self, request: Request, efid: str) -> Response:
        find_firm(self.rights, efid)
        symbol = self.optional_body(rows.NewTestRound).get("class")
        return Response(self.round_data(certification.start_test(efid, symbol)))


class Rounds(_View):
    @_route(
        "Announced rounds, and the firm's tests",
        rows.CompressionRound(many=True),
        parameters=[PageQuery],
    )
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(visible_rounds(self.rights))
        return self.get_paginated_response(self.round_data(page, many=True))

    @_route("Announce a round (staff)", {201: rows.CompressionRound}, rows.NewRound)
    def post(self, request: Request) -> Response:
        self.rights.require_staff("announce a round")
        asked = self.body(rows.NewRound)
        option_class, note = find_class(asked.pop("class")), asked.pop("note", "")
        round = timetable.announce(option_class, Times(**asked), note, self.rights)
        return Response(self.round_data(round), 201)


class OneRound(_View):
    @_route("A round's state and times", rows.CompressionRound)
    def get(self, request: Request, round_id: int) -> Response:
        return Response(self.round_data(find_round(self.rights, round_id)))

    @_route("Move a round that is taking lists (staff)", rows.CompressionRound, rows.RoundTimes)
    def put(self, request: Request, round_id: int) -> Response:
        self.rights.require_staff("move a round")
        round, asked = find_round(self.rights, round_id), self.body(rows.RoundTimes)
        note = asked.pop("note", round.note)
        moved = timetable.reschedule(round, Times(**asked), note, self.rights)
        return Response(self.round_data(moved))


class Cancellation(_View):
    @_route("Cancel a round (staff)", rows.CompressionRound, rows.RoundCancellation)
    def post(self, request: Request, round_id: int) -> Response:
        self.rights.require_staff("cancel a round")
        round, asked = find_round(self.rights, round_id), self.body(rows.RoundCancellation)
        return Response(self.round_data(timetable.cancel(round.pk, asked["reason"], self.rights)))


class Prices(_View):
    @_route("A round's prices, once submission has ended (staff)", rows.CompressionPrice(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        self.rights.require_staff("see every compression price")
        found = Workings.objects.filter(round=find_round(self.rights, round_id))
        if (prices := found.values_list("prices", flat=True).first()) is None:
            raise Refused(f"The prices of round {round_id} have not been fixed.")
        names = ("price", "bid", "ask")
        return Response(
            [
                {"series": series, "fault": fault}
                | {name: dollars_or_none(c or 0) for name, c in zip(names, amounts, strict=True)}
                for series, (*amounts, fault) in sorted(prices.items())
            ]
        )

    pagination_class = None


class List(_View):
    parser_classes = (JsonParser, MultiPartParser)

    @_route("The firm's position list", rows.SubmittedList)
    def get(self, request: Request, round_id: int, efid: str) -> Response:
        return Response(_list_data(self.submission(round_id, efid)))

    @_route(
        "Submit or replace it",
        {200: rows.SubmittedList, 422: rows.RefusedList},
        {"application/json": rows.PositionList, "multipart/form-data": rows.PositionFile},
    )
    def post(self, request: Request, round_id: int, efid: str) -> Response:
        round = own_round(self.rights, round_id, efid)
        try:
            if not request.content_type.startswith("multipart/"):
                submission = lists.submit_json(round, efid, json_object(request), self.rights)
            elif file := request.FILES.get("file"):
                submission = lists.submit_file(round, efid, file.read(), str(file), self.rights)
            else:
                raise Malformed("the field `file` is missing")
        except FileError as error:
            faults = [fault._asdict() | {"row": fault.row or None} for fault in error.faults]
            return errors.refusal(422, str(error), "invalid_list", rows=faults)
        return Response(_list_data(submission))

    @_route("Withdraw it", {204: None})
    def delete(self, request: Request, round_id: int, efid: str) -> Response:
        lists.withdraw(own_round(self.rights, round_id, efid), efid)
        return Response(status=204)


def _list_data(submission: Submission) -> dict[str, Any]:
    names = ("submitted_at", "differences", "left_out", "is_excluded")
    return {name: getattr(submission, name) for name in names} | submission.content


class Proposal(_View):
    @_route("The firm's individual proposal", rows.IndividualProposal)
    def get(self, request: Request, round_id: int, efid: str) -> Response:
        submission = self.submission(round_id, efid)
        if submission.proposal is None:
            raise Http404(f"{efid} has no proposal in round {round_id}")
        round = submission.round
        proof = {"is_optimal": round.is_optimal, "gap": round.gap}
        return Response({"answer": submission.answer or None} | proof | submission.proposal)

    @_route("Approve or decline it", rows.IndividualProposal, rows.ProposalAnswer)
    def post(self, request: Request, round_id: int, efid: str) -> Response:
        round = own_round(self.rights, round_id, efid)
        approve = self.body(rows.ProposalAnswer)["answer"] == "approve"
        approvals.answer(round.pk, efid, approve, self.rights)
        return self.get(request, round_id, efid)


class FirmFile(_View):
    @_route(
        "Download one of the firm's files",
        _FILES,
        parameters=[_choice("name", reports.FIRM_FILES), _choice("extension", CONTENT_TYPES)],
    )
    def get(self, request: Request, round_id: int, efid: str, name: str, extension: str) -> Any:
        round = find_round(self.rights, round_id, efid)
        if name not in reports.FIRM_FILES:
            raise Http404(f"the files are {', '.join(reports.FIRM_FILES)}")
        return _download(reports.FIRM_FILES[name](round, efid), round, f"{efid}-{name}", extension)


class ClearingFile(_View):
    @_route(
        "Download the clearing file (staff)",
        _FILES,
        parameters=[_choice("extension", CONTENT_TYPES)],
    )
    def get(self, request: Request, round_id: int, extension: str) -> Any:
        self.rights.require_staff("download the clearing file")
        round = find_round(self.rights, round_id)
        return _download(reports.clearing_file(round), round, "clearing", extension)


def _download(table: Rows, round: Round, name: str, extension: str) -> HttpResponse:
    if extension not in CONTENT_TYPES:
        raise Http404(f"a file ends in {' or '.join(CONTENT_TYPES)}")
    headers = {
        "Content-Disposition": f'attachment; filename="round-{round.pk}-{name}.{extension}"',
        "Cache-Control": "no-store",
    }
    return HttpResponse(write_table(table, extension), CONTENT_TYPES[extension], headers=headers)


_ROUND = "rounds/<int:round_id>/"
_FIRM = _ROUND + "firms/<slug:efid>/"

urlpatterns = [
    path(route, view.as_view(), name=f"compression-{name}")
    for route, view, name in (
        ("settings/", Settings, "settings"),
        ("firms/", Participants, "firms"),
        ("firms/<slug:efid>/access/", Access, "access"),
        ("firms/<slug:efid>/decision/", Decision, "decision"),
        ("firms/<slug:efid>/test/", TestRound, "test"),
        ("rounds/", Rounds, "rounds"),
        (_ROUND, OneRound, "round"),
        (_ROUND + "cancel/", Cancellation, "cancel"),
        (_ROUND + "prices/", Prices, "prices"),
        (_ROUND + "clearing.<slug:extension>", ClearingFile, "clearing"),
        (_FIRM + "list/", List, "list"),
        (_FIRM + "proposal/", Proposal, "proposal"),
        (_FIRM + "<slug:name>.<slug:extension>", FirmFile, "file"),
    )
]
