"""An office's proxy on this computer. It wants a password, and plays a made-up server with its own certificate."""

import re
import ssl
import subprocess
import threading
from base64 import b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote

SERVER = "packages.invalid"
INDEX = f"https://{SERVER}/simple"
USER, PASSWORD = "town\\gis", "p@ss:1"


class Office(ThreadingHTTPServer):
    """It serves the files of a folder: as a package index, and each by its name."""

    def __init__(self, files, folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files = files
        self.asked = []
        """The path and the range of each request for a file."""
        self.most_bytes = None
        """After so many, each answer with a file breaks off."""
        self.knows_ranges = True
        self.certificate = folder / "office.pem"
        names = ["-subj", f"/CN={SERVER}", "-addext", f"subjectAltName=DNS:{SERVER}"]
        new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", *names]
        subprocess.run(
            [*new, "-keyout", folder / "office.key", "-out", self.certificate], check=True, capture_output=True
        )
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.certificate, folder / "office.key")

    @property
    def qgis_settings(self):
        entries = {"Enabled": "true", "Type": "HttpProxy", "Host": "127.0.0.1", "Port": self.server_port}
        return {f"proxy/proxy{key}": value for key, value in (entries | {"User": USER, "Password": PASSWORD}).items()}

    def handle_error(self, *_):
        """A client that does not trust the certificate hangs up."""


@contextmanager
def office_of(files, folder):
    with Office(files, folder) as office:
        threading.Thread(target=office.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield office
        finally:
            office.shutdown()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_CONNECT(self):
        if self.headers["Proxy-Authorization"] != "Basic " + b64encode(f"{USER}:{PASSWORD}".encode()).decode():
            self._answer(407, headers={"Proxy-Authenticate": 'Basic realm="office"'})
        elif not self.path.startswith(f"{SERVER}:"):
            self._answer(403)
        else:
            self.send_response(200)
            self.end_headers()
            with self.server.tls.wrap_socket(self.connection, server_side=True) as inner:
                _Handler(inner, self.client_address, self.server)
            self.close_connection = True

    def do_GET(self):
        office = self.server
        if page := re.fullmatch(r"/simple/(.+)/", self.path):
            wheels = [
                path.name
                for path in office.files.iterdir()
                if path.name.lower().startswith(page[1].replace("-", "_") + "-")
            ]
            links = "".join(f'<a href="../../files/{quote(name)}#x=y">{name}</a>' for name in wheels)
            self._answer(200 if wheels else 404, links.encode(), {"Content-Type": "text/html"})
        elif (path := office.files / unquote(self.path.rpartition("/")[2])).is_file():
            office.asked.append((path.name, self.headers["Range"]))
            first = int(self.headers["Range"][6:-1]) if self.headers["Range"] and office.knows_ranges else 0
            rest = path.read_bytes()[first:]
            self._answer(416 if not rest else 206 if first else 200, rest, most_bytes=office.most_bytes)
        else:
            self._answer(404, b"No such file.")

    def _answer(self, status, body=b"", headers=None, most_bytes=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:most_bytes])
        self.close_connection |= len(body[:most_bytes]) < len(body)

    def log_message(self, *_):
        pass
