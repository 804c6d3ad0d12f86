"""The pages for a request that went wrong. Each says what became of it, and leads back."""

from exchange import limits


def check(page, heading):
    assert f"<h1>{heading}</h1>" in page
    assert 'href="/">Go to the trading floor' in page


def test_a_form_without_its_token_has_expired(server):
    http = server.http(cookies={"sessionid": server.user().session_cookie})
    answer = http.post("/account/", data={"action": "create_token"})
    assert answer.status_code == 403
    check(answer.text, "That form has expired")


def test_a_form_with_too_many_fields_is_a_bad_request(server):
    http = server.http()
    http.get("/accounts/login/")
    answer = http.post("/accounts/login/", data={"a": [""] * (limits.MAX_FORM_FIELDS + 1)})
    assert answer.status_code == 400
    check(answer.text, "Bad request")


def test_the_page_for_a_fault_needs_no_user_and_no_database(server):
    status, page, queries = server.shell(
        """
        from django.http import HttpRequest
        from django.test.utils import CaptureQueriesContext
        from django.urls import get_resolver
        with CaptureQueriesContext(connection) as queries:
            answer = get_resolver().resolve_error_handler(500)(HttpRequest())
        answer.status_code, answer.content.decode(), len(queries)
        """
    )
    assert (status, queries) == (500, 0)
    check(page, "Something went wrong")
