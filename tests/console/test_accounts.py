"""Firms, users and tokens."""

from tests.console.pages import Console


def page_of(console, user):
    return console.open(f"users/?q={user.username}").link(user.username)


def test_a_new_firm_s_new_user_trades_with_a_token_until_it_is_revoked(server, console):
    firms = console.open("firms/")
    assert "1 to 8 letters or digits" in firms.press("Add firm", {"efid": "A/B"}).errors["EFID"]
    firms.press("Add firm", {"efid": "FRESH", "name": "Fresh & Co"})
    again = firms.press("Add firm", {"efid": "fresh"})
    assert again.errors == {"EFID": "There is already a firm FRESH."}

    page = console.open("users/new/")
    page = page.press("Add user", {"username": "fresh-bot", "efids": "FRESH", "password": "123"})
    assert "too short" in page.errors["Password"]
    page = page.press("Add user").press("Make a token")
    (token,) = page.texts("#new-token")
    program = server.http(headers={"Authorization": f"Bearer {token}"})
    assert program.get("/api/v1/me/").json()["efids"] == ["FRESH"]

    page = console.open(page.path)
    assert token not in str(page.soup)
    page.press("Revoke")
    assert program.get("/api/v1/me/").status_code == 401


def test_a_page_left_open_does_not_give_back_a_right_that_a_colleague_took(
    server, console, colleague
):
    user = server.user(staff=True)
    left_open = page_of(console, user)
    page_of(colleague, user).press("Save", {"is_staff": False})
    page = left_open.press("Save", {"is_floor_broker": "on"})
    assert (page.value("is_staff"), page.value("is_floor_broker")) == ([], ["on"])
    assert Console(user).http.get("/console/classes/").status_code == 403


def test_staff_cannot_lock_themselves_out(colleague):
    page = page_of(colleague, colleague.user)
    refused = page.press("Save", {"is_staff": False, "is_active": False})
    assert list(refused.errors) == ["Staff", "Active"]
    changed = page.press("Save", {"password": "another long password"})
    assert changed.notices == [f"Saved {colleague.user.username}."]


def test_a_firm_s_clearing_firm_and_cross_permissions_are_edited(server, console):
    firm, other = server.user().efid, server.user().efid
    page = console.open(f"firms/{firm}/").press("Save", {"clearing_firm": other})
    assert page.value("clearing_firm") == [other]

    def permitted():
        code = "[p.initiator_id for p in models.CrossPermission.objects.filter(contra=firm)]"
        return server.shell(code, firm=firm)

    page = page.press("Permit", {"initiator": other})
    assert permitted() == [other]
    page.press("Withdraw")
    assert permitted() == []
