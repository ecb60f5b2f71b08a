"""Who may use the routes, and how much."""

import pytest

from worker_hmi.api import limits
from worker_hmi.api.access import Address, Tokens
from worker_hmi.api.openapi import OPERATIONS

ORDER = {"product": "pump-1", "quantity": 3}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost"}, 201),
        ({"Host": "[::1]:9000"}, 201),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 201),
        ({"Host": "shop.example"}, 403),
        ({"Host": "localhost.shop.example"}, 403),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9001"}, 403),
        ({"Origin": "http://shop.example"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused(site, headers, status):
    assert site.post("/api/orders", ORDER, headers)[0] == status
    assert len(site.cell.commands) == (status == 201)


def test_a_page_may_load_only_the_cells_own_files(site):
    policy = site.open("GET", "/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none';")
    assert {source for rule in policy.split(";") for source in rule.split()[1:]} == {
        "'none'",
        "'self'",
    }


def test_a_flood_an_oversized_upload_and_too_many_pages_are_refused(new_site, monkeypatch):
    monkeypatch.setattr(limits, "COMMANDS", 0.3)
    monkeypatch.setattr("worker_hmi.api.events.MOST_STREAMS", 1)
    with new_site() as site:
        announced = {"Content-Length": str(limits.LARGEST_UPLOAD + 1)}
        assert site.post("/api/orders/import", b"", announced)[0] == 413
        assert site.open("POST", "/api/orders", iter([b" " * 9000] * 2)).status == 413
        assert [site.post("/api/orders", ORDER)[0] for _ in range(3)][-1] == 429
        assert [site.open("GET", "/api/events").status for _ in range(2)] == [200, 429]
        assert site.get("/api/state")[0] == 200


@pytest.mark.parametrize(
    ("address", "needed"),
    [(("127.0.0.1",), False), (("::1",), False), (("0.0.0.0",), True), (("::1", ("cell",)), True)],
)
def test_any_address_but_loopback_needs_tokens(address, needed):
    assert Address(*address).needs_token == needed


@pytest.fixture
def guarded(new_site, tmp_path, monkeypatch):
    # The scripted cell never shows a pause, and sends no event of its own.
    monkeypatch.setattr("worker_hmi.api.command_routes.CATCH_UP", 0.0)
    monkeypatch.setattr("worker_hmi.api.events._LONGEST_GAP", 0.1)
    with new_site(names=("cell.example",), tokens=Tokens(tmp_path)) as site:
        yield site


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda one: one.path)
def test_a_token_opens_only_what_its_role_may_use(guarded, operation):
    path = operation.path.format(worker="w1", id="A", mau="mau1")
    statuses = {}
    for role in ("lead", "monitor", "worker:w1", "worker:w2", "nobody"):
        bearer = {"Authorization": f"Bearer {guarded.tokens.of(role)}", "Host": "cell.example"}
        statuses[role] = guarded.open(operation.method, path, b"", bearer).status
    assert statuses.pop("nobody") == guarded.open(operation.method, path, b"").status == 401
    also = {"worker:w1"} if "/workers/" in path else set() if "/api/" in path else {"monitor"}
    assert {role for role, status in statuses.items() if status != 403} == {"lead"} | also


def test_a_link_leaves_a_cookie_that_ends_with_the_key(guarded):
    assert guarded.open("GET", "/worker/w1?token=0").status == 401
    linked = guarded.open("GET", f"/worker/w1?token={guarded.tokens.of('worker:w1')}")
    assert (linked.status, linked.headers["Location"]) == (303, "/worker/w1")
    cookie = {"Cookie": linked.headers["Set-Cookie"].partition(";")[0]}
    assert [guarded.open("GET", page, None, cookie).status for page in ("/worker/w1", "/")] == [
        200,
        403,
    ]
    foreign = cookie | {"Origin": "http://shop.example"}
    assert guarded.post("/api/workers/w1/done", {"order": "A"}, foreign)[0] == 403
    stream = guarded.open("GET", "/api/workers/w1/events", None, cookie)
    assert "workers" not in guarded.next_event(stream)
    guarded.tokens.renew()
    stream.read()
    assert guarded.open("GET", "/worker/w1", None, cookie).status == 401


@pytest.mark.parametrize(
    ("path", "command"),
    [
        ("/", "<code>cell token --state FOLDER</code>"),
        ("/worker/w1", "<code>cell token --state FOLDER --worker w1</code>"),
        ("/worker/%3Cb%3E%20x", "--worker &#x27;&lt;b&gt; x&#x27;</code>"),
    ],
)
def test_a_locked_page_names_the_command_for_its_own_link(guarded, path, command):
    response = guarded.open("GET", path)
    assert response.status == 401
    assert command in response.read().decode()


def test_a_browser_gets_a_page_for_a_worker_whom_the_plant_lacks(site):
    response = site.open("GET", "/worker/w3%3C", headers={"Accept": "text/html"})
    assert (response.status, response.headers.get_content_type()) == (404, "text/html")
    assert "The plant has no worker &#x27;w3&lt;&#x27;" in response.read().decode()


def test_a_websocket_is_guarded_like_any_request(guarded):
    upgrade = {
        "Upgrade": "websocket",
        "Connection": "Upgrade",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
    }
    lead = upgrade | {"Authorization": f"Bearer {guarded.tokens.of('lead')}"}
    foreign = lead | {"Origin": "http://shop.example"}
    statuses = [
        guarded.open("GET", "/api/events", None, h).status for h in (upgrade, foreign, lead)
    ]
    assert statuses == [401, 403, 101]
