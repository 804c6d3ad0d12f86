"""The account page and who may open what, over plain HTTP."""

import re

import pytest


class Visitor:
    def __init__(self, user):
        self.http = user.server.http(cookies={"sessionid": user.session_cookie})

    def post(self, action, **fields):
        page = self.http.get("/account/").text
        token = re.search(r'name="csrf-token" content="(\w+)"', page)[1]
        data = {"action": action, "csrfmiddlewaretoken": token, **fields}
        return self.http.post("/account/", data=data)


def status_with(server, token):
    headers = {"Authorization": f"Bearer {token}"}
    return server.anonymous.get("/api/v1/me/", headers=headers).status_code


@pytest.mark.parametrize("path", ["/", "/auctions/", "/risk/", "/par/", "/account/"])
def test_every_page_needs_a_login(server, path):
    assert server.anonymous.get(path).headers["Location"] == f"/accounts/login/?next={path}"


def test_par_is_for_floor_brokers_and_staff(server):
    for user, status in [
        (server.user(), 403),
        (server.user(broker=True), 200),
        (server.staff, 200),
    ]:
        http = Visitor(user).http
        assert http.get("/par/").status_code == status
        assert ('href="/par/"' in http.get("/").text) == (status == 200)


def test_a_token_is_shown_once_and_only_its_owner_can_revoke_it(server):
    owner, stranger = Visitor(server.user()), Visitor(server.user())
    made = owner.post("create_token")
    token = re.search(r'id="new-token"[^>]* value="(\w+)"', made.text)[1]
    assert "no-store" in made.headers["Cache-Control"]
    page = owner.http.get("/account/").text
    assert token not in page
    key = re.findall(r'name="token" value="(\w+)"', page)[-1]

    stranger.post("revoke_token", token=key)
    assert status_with(server, token) == 200
    owner.post("revoke_token", token=key)
    assert status_with(server, token) == 401


def test_only_the_contra_firm_gives_or_withdraws_a_permission(server):
    contra, initiator = server.user(), server.user()
    pair = {"contra": contra.efid, "initiator": initiator.efid}

    def permissions():
        return len(contra.listed("cross-permissions"))

    assert "Select a valid choice" in Visitor(initiator).post("permit_crosses", **pair).text
    refused = Visitor(contra).post("permit_crosses", contra=contra.efid, initiator="<b>")
    assert "There is no firm &lt;b&gt;." in refused.text
    assert permissions() == 0
    Visitor(contra).post("permit_crosses", **pair)
    assert Visitor(initiator).post("forbid_crosses", **pair).status_code == 403
    assert permissions() == 1
    Visitor(contra).post("forbid_crosses", **pair)
    assert permissions() == 0


def test_changing_the_password_needs_the_old_one_and_logs_out_other_browsers(server, browser):
    user = server.user()
    page = browser.log_in(server.url, user.username, user.password, "/account/")
    elsewhere = Visitor(user)
    new = dict.fromkeys(["new_password1", "new_password2"], "a quite new phrase")
    refused = elsewhere.post("change_password", old_password="wrong", **new)
    assert "entered incorrectly" in refused.text

    page.get_by_label("Present password").fill(user.password)
    for name, text in new.items():
        page.locator(f"[name={name}]").fill(text)
    page.get_by_role("button", name="Change password").click()

    page.get_by_text("Your password is changed").wait_for()
    assert elsewhere.http.get("/account/").status_code == 302
    check = "models.Membership.objects.get(user__username=name).user.check_password(text)"
    assert server.shell(check, name=user.username, text="a quite new phrase")
