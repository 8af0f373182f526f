import asyncio
import importlib.util

import pytest

from host_tests.needs import need
from wristpulse.errors import UserError
from wristpulse.serving import Address, serve

TOKEN = "sixteen-or-more-signs"


def fetch(address, path="", **headers):
    """The status, the last URL and the headers."""
    need(importlib.util.find_spec("aiohttp"), "aiohttp")
    from aiohttp import ClientSession, CookieJar, web

    async def hello(request):
        return web.Response(text="hello")

    async def run():
        app = web.Application()
        app.router.add_get("/", hello)
        async with (
            serve(app, address) as url,
            ClientSession(cookie_jar=CookieJar(unsafe=True)) as session,
            session.get(url + path, headers=headers) as response,
        ):
            return response.status, str(response.url), response.headers

    return asyncio.run(run())


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "ward.example", "localhost.example"])
def test_beyond_loopback_needs_a_token(host):
    with pytest.raises(UserError, match="needs a token"):
        Address(host)


def test_a_short_token_is_refused():
    with pytest.raises(UserError, match="too short"):
        Address(token="1234")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Host": "[::1]:9"}, 200),
        ({"Host": "site.example"}, 403),
        ({"Host": "127.0.0.1.site.example"}, 403),
        ({"Origin": "http://site.example"}, 403),
        ({"Origin": "http://127.0.0.1:9"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin(headers, status):
    found, _, sent = fetch(Address(), **headers)
    assert found == status and "default-src 'self'" in sent["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["", "?token=", "?token=é", f"?token={TOKEN}x", "other"])
def test_nothing_is_served_without_the_token(path):
    assert fetch(Address(token=TOKEN), path)[0] == 403


def test_the_token_leaves_the_address():
    status, url, _ = fetch(Address(token=TOKEN), f"?token={TOKEN}")
    assert status == 200 and TOKEN not in url
