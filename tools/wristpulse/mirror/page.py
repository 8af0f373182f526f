"""The sink that serves the mirror's page. It shows a face, so it is for loopback only."""

import asyncio
import functools
import sys
import threading
import webbrowser
from importlib.resources import files

from aiohttp import web

from wristpulse.mirror.mirror import Mirror
from wristpulse.monitor.message import Message
from wristpulse.monitor.source import Outlet
from wristpulse.serving import LOOPBACK, Address, serve

_USUAL_PORT = 8643
_ASSETS = {
    "/": ("page.html", "text/html"),
    "/mirror.css": ("mirror.css", "text/css"),
    "/mirror.js": ("mirror.js", "text/javascript"),
}


class MirrorPage:
    """`url` is known once it serves."""

    def __init__(
        self, mirror: Mirror, port: int | None = None, open_browser: bool = False
    ) -> None:
        self.url: str | None = None
        self._mirror = mirror
        self._address = Address(
            LOOPBACK, _USUAL_PORT if port is None else port, None, port is None
        )
        self._open_browser = open_browser

    def take(self, message: Message) -> None:
        """The page asks the mirror itself."""

    async def run(self, outlet: Outlet) -> None:
        app = web.Application()
        app.router.add_get("/view.json", self._view)
        app.router.add_get("/picture.jpg", self._picture)
        app.router.add_post("/{action:quick|full|cancel}", self._act)
        for path, (name, kind) in _ASSETS.items():
            app.router.add_get(path, functools.partial(self._asset, name, kind))
        async with serve(app, self._address) as self.url:
            print(f"The mirror is at {self.url}", file=sys.stderr, flush=True)
            if self._open_browser:
                threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()
            await asyncio.Event().wait()

    async def _asset(self, name: str, kind: str, _: web.Request) -> web.Response:
        body = files(__package__).joinpath("assets", name).read_bytes()
        return web.Response(body=body, content_type=kind, charset="utf-8")

    async def _view(self, _: web.Request) -> web.Response:
        return web.json_response(self._mirror.view())

    async def _picture(self, _: web.Request) -> web.Response:
        picture = self._mirror.picture()
        return web.Response(
            body=picture, content_type="image/jpeg", status=200 if picture else 204
        )

    async def _act(self, request: web.Request) -> web.Response:
        action = request.match_info["action"]
        if action == "cancel":
            self._mirror.cancel()
        else:
            self._mirror.start(quick=action == "quick")
        return web.Response(status=204)
