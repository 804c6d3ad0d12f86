"""Users, their roles and their API tokens."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from knox.models import AuthToken

from admin_console.forms.accounts import NewUserForm, UserForm
from admin_console.guard import staff_only
from admin_console.views.common import posted, query_text, refusals_shown
from exchange.live import accounts


@staff_only
def users(request: HttpRequest) -> HttpResponse:
    search = query_text(request, "q")
    found = (
        User.objects.filter(username__icontains=search)
        .select_related("floor_broker")
        .prefetch_related("memberships")
        .annotate(token_count=Count("auth_token_set"))
        .order_by("username")
    )
    return render(request, "console/users.html", {"people": found, "q": search})


@staff_only
def new_user(request: HttpRequest) -> HttpResponse:
    form = NewUserForm(posted(request))
    if form.is_valid() and (made := _save(request, form, form.cleaned_data["username"])):
        messages.success(request, f"Added the user {made.username}.")
        return redirect("console:user", made.pk)
    return render(request, "console/user.html", {"form": form})


@staff_only
def user(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = UserForm(posted(request, "save"), initial=accounts.describe_user(person))
    new_token = None
    if form.is_valid() and person == request.user:
        _refuse_own_lockout(form)
    if form.is_valid() and (saved := _save(request, form, person.username)):
        if saved == request.user and form.cleaned_data["password"]:
            update_session_auth_hash(request, saved)
        messages.success(request, f"Saved {person.username}.")
        return redirect("console:user", pk)
    if posted(request, "revoke"):
        key = request.POST.get("token", "")
        if key.isalnum() and accounts.revoke_token(person, key, by=request.user):
            messages.success(request, "Revoked the token, and ended its sockets.")
        else:
            messages.info(request, "That token had already been revoked.")
        return redirect("console:user", pk)
    if posted(request, "token"):
        # Shown in this answer, not after a redirect, so that the token is never stored.
        new_token = accounts.create_token(person, by=request.user)
    context = {
        "person": person,
        "form": form,
        "new_token": new_token,
        "tokens": AuthToken.objects.filter(user=person).order_by("-created"),
    }
    return render(request, "console/user.html", context)


def _save(request: HttpRequest, form: UserForm, username: str) -> User | None:
    with refusals_shown(form):
        reason = form.cleaned_data["reason"]
        return accounts.save_user(username, **form.changes(), by=request.user, reason=reason)
    return None


def _refuse_own_lockout(form: UserForm) -> None:
    changes = form.changes()
    for name in ("is_staff", "is_active"):
        if changes.get(name) is False:
            form.add_error(name, "You would lock yourself out. Ask another member of staff.")
