"""A web server on loopback that gives one file, as badly as a test asks."""

import contextlib
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

_ROADS = "".join(f'<node id="{n}" lon="{136.9 + n / 1000}" lat="37.04"/>' for n in range(1, 100))
_REFS = "".join(f'<nd ref="{n}"/>' for n in range(1, 100))
EXTRACT = (
    f'<?xml version="1.0"?><osm version="0.6">{_ROADS}'
    f'<way id="1">{_REFS}<tag k="highway" v="primary"/></way></osm>'
).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if self.path in server.redirects:
            self.send_response(302)
            self.send_header("Location", server.redirects[self.path])
            self.end_headers()
            return
        asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        is_same = self.headers.get("If-Range") == server.tag or server.ignores_if_range
        start = int(asked[1]) if asked and is_same and server.has_ranges else 0
        server.starts.append(start)
        size = len(server.content)
        self.send_response(server.status or (206 if start else 200))
        self.send_header("ETag", server.tag)
        self.send_header("Content-Length", str(size - start))
        if start:
            self.send_header("Content-Range", f"bytes {start}-{size - 1}/{size}")
        self.end_headers()
        self.wfile.write(server.content[start : server.breaks_at(start)])

    def log_message(self, *_arguments):
        pass


@contextlib.contextmanager
def extract_server():
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.content, server.tag, server.status = EXTRACT, '"first"', None
        server.has_ranges, server.ignores_if_range = True, False
        server.starts, server.redirects, server.breaks_at = [], {}, lambda _start: None
        server.url = f"http://127.0.0.1:{server.server_port}/region-latest.osm"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()
