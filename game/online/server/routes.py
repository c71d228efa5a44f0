"""The web server's addresses, and the guards on them."""

from contextlib import suppress
from urllib.parse import urlsplit

from aiohttp import web

from game.online import messages
from game.online.server.admin import Admin
from game.online.server.files import served_files
from game.online.server.people.connection import ClientConnection
from game.online.server.study_server import StudyServer

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache, private",
    "Server": "Herdlab",
}


def web_application(server: StudyServer, admin: Admin, most_connections: int) -> web.Application:
    """The page, its socket, and the experimenter's addresses."""
    files = served_files(server.study, server.kind, server.identities.token)

    def file(request: web.Request, name: str) -> web.Response:
        if name not in files:
            raise web.HTTPNotFound
        content, media_type, tag = files[name]
        headers = {"ETag": f'"{tag}"', "Content-Type": media_type}
        if tag in request.headers.get("If-None-Match", ""):
            return web.Response(status=304, headers=headers)
        return web.Response(body=content, headers=headers)

    async def page(request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        return file(request, "" if name == "admin.html" else name)

    async def admin_page(request: web.Request) -> web.Response:
        admin.check(request)
        return file(request, "admin.html")

    async def admin_page_without_its_slash(request: web.Request) -> web.Response:
        admin.check(request)
        # Relative, so that it also holds behind a proxy.
        raise web.HTTPFound(f"{admin.token}/")

    async def socket_of(request: web.Request) -> web.StreamResponse:
        _check_origin(request)
        if len(server.connections) >= min(most_connections, messages.MAX_CONNECTIONS):
            raise web.HTTPServiceUnavailable
        connection = web.WebSocketResponse(max_msg_size=messages.MAX_MESSAGE_BYTES, compress=False, timeout=1)
        await connection.prepare(request)
        await server.serve(ClientConnection(connection, request.transport))
        return connection

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    application = web.Application(client_max_size=1024)
    application.on_response_prepare.append(add_headers)
    application.add_routes(
        [
            web.get("/socket", socket_of),
            web.get("/admin/{token}", admin_page_without_its_slash),
            web.get("/admin/{token}/", admin_page),
            web.get("/admin/{token}/state", admin.state),
            web.get("/admin/{token}/rooms/{run}", admin.room),
            web.get("/admin/{token}/export.zip", admin.export),
            web.post("/admin/{token}/export", admin.start_export),
            web.post("/admin/{token}/find", admin.find),
            web.post("/admin/{token}/enrolment/{change:close|open}", admin.enrolment),
            web.post("/admin/{token}/links/{participant}", admin.link),
            web.get("/{name:.*}", page),
        ]
    )
    return application


def _check_origin(request: web.Request) -> None:
    """Another site's page must not open a socket here. A client that is no browser sends no origin."""
    if (origin := request.headers.get("Origin")) is not None:
        with suppress(ValueError):
            if urlsplit(origin).netloc.lower() == request.host.lower():
                return
        raise web.HTTPForbidden
