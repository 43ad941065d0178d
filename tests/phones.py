"""What phones send."""

import base64
import io
import json
import uuid

from PIL import Image

from console.operations.field_reports.posts import read_post, receive

REPORTER = {"reporter": "架空 花子", "telephone": "090-0000-1234"}
PLACE = {"lon": 139.5, "lat": 35.5, "rough": False}
ANSWERS = {
    "closure": {"name": "架空街道", "closure/regulation": "全面通行止め", "closure/cause": "陥没"},
    "damage": {"damage/sort": "住家", "damage/extent": "全壊", "damage/count": 2},
    "shelter": {"name": "架空小学校", "shelter/evacuees": 120, "shelter/needs": "毛布 50枚"},
    "hospital": {"name": "h", "hospital/status": "needs-support", "hospital/noWater": True},
}


def photo(size=(3000, 2000), kind="JPEG"):
    """A photo that says who took it and where, and that it is to be turned upright."""
    exif = Image.Exif()
    exif[0x013B], exif[0x0112], exif[0x8825] = "secret artist", 6, {2: (35.0, 30.0, 0.0)}
    saved = io.BytesIO()
    Image.new("RGB", size, "teal").save(saved, kind, exif=exif, comment="secret comment")
    return saved.getvalue()


def post(topic="closure", answers=None, photos=(), **changes):
    sent = {
        "id": uuid.uuid4().hex,
        "drill": False,
        "age": 0,
        "topic": topic,
        "answers": ANSWERS.get(topic, {}) | REPORTER | (answers or {}),
        "place": PLACE if topic in ("closure", "damage") else None,
        "photos": [base64.b64encode(content).decode() for content in photos],
    }
    return json.dumps(sent | changes).encode()


def arrive(store, *arguments, **changes):
    """Stores a post as the server would, and returns its id."""
    read = read_post(post(*arguments, drill=store.is_drill, **changes))
    assert receive(store, read, "phones")
    return read.id
