"""Firms, and their standing permissions for crosses."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from admin_console.forms.accounts import FirmForm, NewFirmForm, PermissionForm, firm_choices
from admin_console.guard import staff_only
from admin_console.views.common import posted, query_text, refusals_shown
from exchange.live import accounts
from exchange.models import Firm


@staff_only
def firms(request: HttpRequest) -> HttpResponse:
    form = NewFirmForm(firm_choices(), posted(request))
    if form.is_valid():
        efid, reason = form.cleaned_data["efid"], form.cleaned_data["reason"]
        with refusals_shown(form):
            accounts.save_firm(efid, **form.changes(), by=request.user, reason=reason)
            messages.success(request, f"Added the firm {efid}.")
            return redirect("console:firms")
    search = query_text(request, "q")
    found = Firm.objects.filter(Q(efid__icontains=search) | Q(name__icontains=search))
    found = found.prefetch_related("memberships__user", "appointments")
    return render(request, "console/firms.html", {"firms": found, "form": form, "q": search})


@staff_only
def firm(request: HttpRequest, efid: str) -> HttpResponse:
    shown = get_object_or_404(Firm, pk=efid)
    others = [choice for choice in firm_choices() if choice[0] != efid]
    initial = {"name": shown.name, "clearing_firm": shown.clearing_firm_id or ""}
    form = FirmForm([*others, (efid, "Itself")], posted(request, "save"), initial=initial)
    permit = PermissionForm(others, posted(request, "permit"))
    done = None
    if form.is_valid():
        with refusals_shown(form):
            reason = form.cleaned_data["reason"]
            accounts.save_firm(efid, **form.changes(), by=request.user, reason=reason)
            done = f"Saved {efid}."
    elif permit.is_valid():
        initiator = permit.cleaned_data["initiator"]
        accounts.permit_crosses(efid, initiator, by=request.user)
        done = f"{initiator} may now name {efid} as the other side of a cross."
    elif (forbid := PermissionForm(others, posted(request, "forbid"))).is_valid():
        initiator = forbid.cleaned_data["initiator"]
        accounts.forbid_crosses(efid, initiator, by=request.user)
        done = f"{initiator} may no longer name {efid} in a cross."
    if done:
        messages.success(request, done)
        return redirect("console:firm", efid)
    context = {
        "firm": shown,
        "form": form,
        "permit": permit,
        "members": shown.memberships.select_related("user").order_by("user__username"),
    }
    return render(request, "console/firm.html", context)
