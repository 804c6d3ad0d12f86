"""A user's own page: API tokens, standing cross permissions and password."""

from collections.abc import Callable
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.contrib.auth.views import LogoutView
from django.core.exceptions import BadRequest, PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods
from knox.models import AuthToken

from exchange.live import accounts, gateway, rights
from exchange.models import CrossPermission
from floor.forms import CrossPermissionForm

MAX_TOKENS = 50

# What the page must show besides its usual content, or None when the action is done.
Shown = dict[str, Any] | None


class LogOut(LogoutView):
    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        """The session's sockets close now, rather than at their next periodic check."""
        was_logged_in = request.user.is_authenticated
        response = super().post(request, *args, **kwargs)
        if was_logged_in:
            gateway.rights_changed()
        return response


@sensitive_post_parameters()
@login_required
@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    shown: Shown = {}
    if request.method == "POST":
        action = _ACTIONS.get(request.POST.get("action", ""))
        if action is None:
            raise BadRequest
        shown = action(request, user)
    if shown is None:
        return redirect("floor:account")
    own = rights.of(user)
    context = {
        "rights": own,
        "efids": sorted(own.efids),
        "tokens": AuthToken.objects.filter(user=user).order_by("created"),
        "given": CrossPermission.objects.filter(contra__in=own.efids),
        "received": sorted(own.cross_permissions),
        "permission_form": CrossPermissionForm(own.efids),
        "password_form": _password_form(user),
    }
    return render(request, "floor/account.html", context | shown)


def _create_token(request: HttpRequest, user: User) -> Shown:
    if AuthToken.objects.filter(user=user).count() >= MAX_TOKENS:
        messages.error(request, f"You may hold {MAX_TOKENS} tokens. Revoke one first.")
        return None
    # Shown in this answer, since a redirect would have to store it somewhere unhashed.
    return {"new_token": accounts.create_token(user, by=user)}


def _revoke_token(request: HttpRequest, user: User) -> Shown:
    key = request.POST.get("token", "")
    if key.isalnum() and accounts.revoke_token(user, key, by=user):
        messages.success(
            request, "The token is revoked, and the sockets that it opened are closed."
        )
    else:
        messages.warning(request, "You have no such token. It may have been revoked already.")
    return None


def _permit_crosses(request: HttpRequest, user: User) -> Shown:
    form = CrossPermissionForm(rights.of(user).efids, request.POST)
    if form.is_valid():
        contra, initiator = form.cleaned_data["contra"], form.cleaned_data["initiator"]
        try:
            accounts.permit_crosses(contra, initiator, by=user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, f"{initiator} may now name {contra} in its crosses.")
            return None
    return {"permission_form": form}


def _forbid_crosses(request: HttpRequest, user: User) -> Shown:
    form = CrossPermissionForm(rights.of(user).efids, request.POST)
    if not form.is_valid():
        raise PermissionDenied
    contra, initiator = form.cleaned_data["contra"], form.cleaned_data["initiator"]
    accounts.forbid_crosses(contra, initiator, by=user)
    messages.success(request, f"{initiator} may no longer name {contra} in its crosses.")
    return None


def _change_password(request: HttpRequest, user: User) -> Shown:
    form = _password_form(user, request.POST)
    if not form.is_valid():
        return {"password_form": form}
    password = form.cleaned_data["new_password1"]
    update_session_auth_hash(request, accounts.save_user(user.username, password=password, by=user))
    messages.success(request, "Your password is changed, and your other browsers are logged out.")
    return None


def _password_form(user: User, data: Any = None) -> PasswordChangeForm:
    form = PasswordChangeForm(user, data)
    form.fields["old_password"].label = "Present password"
    form.fields["old_password"].widget.attrs.pop("autofocus")
    form.fields["new_password1"].help_text = "At least 8 characters, not common, not all digits."
    form.fields["new_password2"].label = "New password again"
    form.fields["new_password2"].help_text = ""
    return form


_ACTIONS: dict[str, Callable[[HttpRequest, User], Shown]] = {
    "create_token": _create_token,
    "revoke_token": _revoke_token,
    "permit_crosses": _permit_crosses,
    "forbid_crosses": _forbid_crosses,
    "change_password": _change_password,
}
