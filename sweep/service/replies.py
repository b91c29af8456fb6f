"""Strict JSON, and downloads."""

import json
from typing import Any
from urllib.parse import quote

from starlette.responses import Response

from ..plain_data import plain


def as_json(value: Any, status: int = 200, ready: bool = False) -> Response:
    """`ready` says that the value holds only plain lists and finite numbers already."""
    text = json.dumps(value if ready else plain(value), allow_nan=False, separators=(",", ":"))
    return Response(text, status, media_type="application/json")


def as_download(content: bytes | str, name: str, media_type: str) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
