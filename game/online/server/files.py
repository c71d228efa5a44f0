"""Every file that the server gives out, by its address. Nothing else on the disk can be asked for."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from game.online.messages import PROTOCOL
from game.online.server import art
from game.online.server.people.serializer import picture_address
from game.online.server_messages import PublicStudy, SentLabels
from trials.study.design.loading import Study
from trials.study.design.texts.fonts import BUILT_IN, bundled, font_path
from trials.study.states import Kind

_PAGE = Path(__file__).parent.with_name("page")
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
}


class File(NamedTuple):
    """A file's content, its media type, and a tag that changes with it."""

    content: bytes
    media_type: str
    tag: str


def served_files(study: Study, kind: Kind, token: Callable[[str], str]) -> dict[str, File]:
    """The page, its art, and the study's own font and pictures."""
    protocol = study.protocol
    contents = {
        path.relative_to(_PAGE).as_posix(): path.read_bytes() for path in _PAGE.rglob("*") if path.suffix in _TYPES
    }
    contents |= {f"art/{name}": content for name, content in art.textures().items()}
    contents["art/art.json"] = json.dumps(art.measurements(), separators=(",", ":")).encode()
    contents |= {picture_address(file, token): (study.origin / file).read_bytes() for file in protocol.pictures()}
    # A browser has its own Chinese, Japanese and Korean, which spares a download of many megabytes.
    regular = font_path("latin" if protocol.font in BUILT_IN else protocol.font, study.origin)
    contents["art/regular.font"] = regular.read_bytes()
    contents["art/bold.font"] = (bundled("NotoSans-Bold.ttf") if protocol.font in BUILT_IN else regular).read_bytes()
    public = PublicStudy(
        study=token(f"study/{kind}"),
        labels=SentLabels(**dict(protocol.labels)),
        font=protocol.font if protocol.font in BUILT_IN else None,
        fullscreen=protocol.fullscreen,
        id_parameters=[*protocol.online.id_parameters, "participant"],
        protocol=PROTOCOL,
        palette=study.first_palette,
    )
    contents["study.json"] = public.model_dump_json().encode()
    return {
        name: File(
            content, _TYPES.get(Path(name).suffix, "application/octet-stream"), hashlib.sha256(content).hexdigest()[:20]
        )
        for name, content in contents.items()
    }
