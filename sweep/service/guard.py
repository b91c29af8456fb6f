"""Looks at every request before a route does: its Host, Origin, token and size."""

import ipaddress
import secrets
from collections.abc import Awaitable, Callable
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response

from ..errors import InputError, about
from ..notation.config_files import parse_config
from ..notation.text_files import decode
from .settings import Refusal, Settings

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    """Tell whether a host's name or address is this machine's own loopback."""
    address = _address(name)
    return name == "localhost" or bool(address and address.is_loopback)


def _is_same(offered: str, token: str) -> bool:
    return secrets.compare_digest(offered.encode(), token.encode())


def _without_token(query: str, token: str) -> str | None:
    """Give the rest of an address's query if it holds the token, and otherwise None.

    The token may be escaped, or pasted in as it is. A form's rules would then take its + for a space, and end it at &.
    """
    fields = query.split("&")
    for start in (at for at, field in enumerate(fields) if field.startswith("token=")):
        for end in (start + 1, start + 1 + token.count("&")):
            offered = unquote("&".join(fields[start:end]).removeprefix("token="))
            if _is_same(offered, token) or _is_same(offered, unquote(token)):
                return "&".join(fields[:start] + fields[end:])
    return None


class Guard:
    def __init__(self, app: Callable[..., Awaitable[None]], settings: Settings) -> None:
        self.app, self.settings = app, settings

    def _check_sender(self, request: Request) -> None:
        host = request.headers.get("host", "")
        try:
            name = "" if set(host) & set("@/\\?#") else urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = ""
        # A foreign page can point its own name at this machine, but the request then carries that name.
        if not (is_loopback(name) or name in self.settings.hosts or (self.settings.any_address and _address(name))):
            raise Refusal(
                403, "This server does not go by the name in the Host header. Start it with --allow-host NAME."
            )
        origin, site = request.headers.get("origin"), request.headers.get("sec-fetch-site", "none")
        foreign = origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}")
        if foreign or (site not in ("none", "same-origin") and request.scope["path"].startswith("/api")):
            raise Refusal(
                403, "Requests from other web pages are refused. Use the dashboard of this server, or a script."
            )

    def _sign_in(self, request: Request) -> Response | None:
        """A browser brings the token once in the address, and from then on in a cookie."""
        token = self.settings.token
        if token is None:
            return None
        cookie = f"sweep_token_{request.url.port or 80}"
        if request.scope["path"] == "/":
            rest = _without_token(request.scope["query_string"].decode("latin-1"), token)
            if rest is not None:
                response = RedirectResponse(f"/?{rest}" if rest else "/", 303)
                response.set_cookie(cookie, quote(token, safe=""), httponly=True, samesite="lax")
                return response
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        if not (_is_same(bearer, token) or _is_same(unquote(request.cookies.get(cookie, "")), token)):
            raise Refusal(
                401, "This server needs its token. Send `Authorization: Bearer TOKEN`, or open /?token=TOKEN."
            )
        return None

    async def _read_body(self, request: Request) -> bytes:
        most = self.settings.limits.body_bytes
        too_large = Refusal(
            413, f"The request is over {most:,} bytes. Put a large table of cases in the served folder."
        )
        if (
            request.method == "PUT"
            and request.scope["path"].startswith("/api/uploads/")
            and not self.settings.read_only
        ):
            most = self.settings.limits.upload_bytes
            too_large = Refusal(413, f"The file is over {most / 1e6:g} MB. Put it in the served folder yourself.")
        declared = request.headers.get("content-length", "0")
        if not declared.isdecimal() or int(declared) > most:
            raise too_large
        body = bytearray()
        async for part in request.stream():
            body += part
            if len(body) > most:
                raise too_large
        if request.method != "POST":
            return bytes(body)
        if request.headers.get("content-type", "").split(";")[0].strip().lower() != "application/json":
            raise Refusal(415, "Send the body as JSON, with the header Content-Type: application/json.")
        with about("The request"):
            text = decode(bytes(body), "The request")
            parse_config(text, "json")  # refuses repeated keys and deep nesting, as for a file
        return text.encode()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Any) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope, receive)
        try:
            self._check_sender(request)
            reply = self._sign_in(request)
            pending = [{"type": "http.request", "body": await self._read_body(request)}]
        except ClientDisconnect:
            return
        except InputError as error:
            reply = JSONResponse({"detail": str(error)}, getattr(error, "status", 400))

        async def replay() -> Any:
            return pending.pop() if pending else await receive()

        await (reply(scope, receive, send_with_headers) if reply else self.app(scope, replay, send_with_headers))
