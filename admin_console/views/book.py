"""One series' book, with every firm's name and reserve."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from admin_console import actions, books
from admin_console.forms.market import AwayForm, SteerForm
from admin_console.guard import staff_only
from admin_console.views.common import class_page, find_class, posted, report
from exchange.engine.commands import Away
from exchange.engine.symbols import parse_symbol

ROWS_SHOWN = 200


@staff_only
def book(request: HttpRequest, symbol: str, series: str) -> HttpResponse:
    option_class = find_class(symbol)
    try:
        parse_symbol(series)
    except ValueError:
        raise Http404 from None
    listed = option_class.series.filter(pk=series).exists()
    top = books.ask_each([symbol], "top", series=series)[symbol]
    initial = top and {"bid": top["away_bid"], "ask": top["away_ask"]}
    away = AwayForm(posted(request, "away"), initial=initial)
    steer = SteerForm(None if away.is_bound else posted(request), auto_id="halt_%s")
    if away.is_valid():
        typed = away.cleaned_data
        command = Away(series=series, bid=typed["bid"], ask=typed["ask"])
        before = top or {"away_bid": None, "away_ask": None}
        user, reason = request.user, typed["reason"]
        if report(request, symbol, lambda: actions.set_away(symbol, command, before, user, reason)):
            return redirect(request.path)
    elif steer.is_valid():
        action, reason = steer.cleaned_data["action"], steer.cleaned_data["reason"]
        report(request, symbol, lambda: actions.steer(symbol, action, series, request.user, reason))
        return redirect(request.path)
    shown = top and books.ask_each([symbol], "book", series=series)[symbol]
    return class_page(
        request,
        option_class,
        "book",
        "series",
        series=series,
        listed=listed,
        top=top,
        book=shown,
        rows_shown=ROWS_SHOWN,
        away=away,
        steer=steer,
    )
