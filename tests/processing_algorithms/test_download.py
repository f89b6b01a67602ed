"""importosm's download, from a mock Overpass server on this computer."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
from osm_village import VILLAGE
from qgis.core import QgsNetworkAccessManager, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest
from qgis_towns import Log, run
from workers import at_once, late_notices

from waste_router.processing_algorithms.layers.layer_metadata import record_of

EXTENT = "14.99,15.01,44.99,45.01 [EPSG:4326]"
WHOLE = (200, VILLAGE)
ERROR_PAGE = '<html><body><p><strong style="color:#FF0000">Error</strong>: {} </p></body></html>'


def with_remark(text):
    return 200, VILLAGE.replace("</osm>", f"<remark> runtime error: {text} </remark>\n</osm>")


class Overpass(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.queries.append(form["data"][0])
        self.server.agents.append(self.headers["User-Agent"])
        reply = self.server.replies.pop(0)
        status, text, *length = reply() if callable(reply) else reply
        if status:
            self.send_response(status)
            self.send_header("Content-Length", str(length[0] if length else len(text.encode())))
            self.end_headers()
            self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Overpass) as mock:
        mock.queries, mock.agents, mock.ended = [], [], threading.Event()
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        yield mock
        mock.ended.set()
        mock.shutdown()


def asking(server, *replies):
    server.replies = list(replies)
    return {"EXTENT": EXTENT, "ENDPOINT": f"http://127.0.0.1:{server.server_port}/api/interpreter", "RETRY_SECONDS": 0}


def download(server, *replies, **parameters):
    return run("importosm", **asking(server, *replies) | parameters)


def test_extent_is_asked_for_in_overpass_order(server):
    outcome = download(server, WHOLE, STOP_KINDS=1)
    assert (outcome.results["BAN_COUNT"], outcome.results["STOP_COUNT"]) == (1, 2)
    assert 'nwr["addr:housenumber"](44.990000,14.990000,45.010000,15.010000);' in server.queries[0]
    assert "amenity" not in server.queries[0]


def test_request_names_this_program_and_others_still_name_qgis(server):
    download(server, WHOLE)
    server.replies = [WHOLE]
    request = QNetworkRequest(QUrl(f"http://127.0.0.1:{server.server_port}/api/interpreter"))
    QgsNetworkAccessManager.blockingPost(request, b"data=other")
    assert server.agents[0].startswith("WasteRouter/1.")
    assert server.agents[1].startswith("Mozilla/5.0")


def test_no_request_leaves_a_notice_that_would_make_the_next_one_count_as_deleted(server):
    with late_notices() as notices:
        assert all(at_once("importosm", asking(server, (429, ""), (429, ""), WHOLE) | {"ROADS": "TEMPORARY_OUTPUT"}))
    assert notices.count == 0


def test_geopackage_has_a_style_and_the_extent_but_not_the_server(server, tmp_path):
    path = tmp_path / "roads.gpkg"
    download(server, WHOLE, ROADS=str(path))
    layer = QgsVectorLayer(str(path))
    record, _ = record_of(layer)
    assert (record.settings["INPUT"], record.settings["EXTENT"]) == ("", "14.99,44.99,15.01,45.01")
    assert layer.listStylesInDatabase()[0] == 1
    assert b"api/interpreter" not in path.read_bytes()


@pytest.mark.parametrize(
    "trouble",
    [
        (429, "rate_limited"),
        (504, "too busy"),
        (200, VILLAGE[:700], 99_999),
        (200, VILLAGE[:700]),
        (200, ERROR_PAGE.format("runtime error: open64: 0 Success Dispatcher_Client::request_read_and_idx::timeout.")),
        with_remark("The dispatcher is turned off."),
    ],
    ids=["no slot", "overloaded", "broken off", "cut short", "error page", "remark"],
)
def test_passing_trouble_is_tried_again_but_not_for_ever(server, trouble):
    assert download(server, trouble, WHOLE).results["BAN_COUNT"] == 1
    with pytest.raises(QgsProcessingException, match="was attempt 3 of 3"):
        download(server, *[trouble] * 9)
    assert len(server.queries) == 2 + 3


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (with_remark('Query timed out in "query" at line 1 after 181 seconds.'), "timed out.*smaller extent"),
        (with_remark("Query run out of memory using about 2048 MB of RAM."), "out of memory.*smaller extent"),
        ((400, ERROR_PAGE.format("line 1: parse error: Unknown type &quot;nwr&quot;")), 'HTTP 400.*type "nwr"'),
        ((404, ""), "HTTP 404"),
        ((406, "<html>Not Acceptable</html>"), "HTTP 406.*proxy.*User-Agent"),
        ((200, "<html>Please log in</html>"), "sent no map data"),
        ((200, '<osm version="0.6"></osm>'), "no roads in the extent"),
    ],
    ids=range(7),
)
def test_lasting_trouble_is_reported_at_once(server, reply, message):
    with pytest.raises(QgsProcessingException, match=message):
        download(server, reply, WHOLE)
    assert len(server.queries) == 1


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"EXTENT": "10,12,45,46 [EPSG:4326]"}, "at most 2,500"),
        ({"EXTENT": None}, "Choose a file"),
        ({"ENDPOINT": "interpreter"}, "ENDPOINT"),
    ],
)
def test_bad_request_is_never_sent(server, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        download(server, WHOLE, **parameters)
    assert not server.queries


def test_query_may_outlast_the_general_network_timeout(server):
    usual_ms = QgsNetworkAccessManager.timeout()
    QgsNetworkAccessManager.setTimeout(100)
    try:
        assert download(server, lambda: server.ended.wait(0.4) or WHOLE, ATTEMPTS=1).results["BAN_COUNT"] == 1
    finally:
        QgsNetworkAccessManager.setTimeout(usual_ms)


@pytest.mark.parametrize("is_silent", [True, False])
def test_cancel_ends_a_request_and_a_pause(server, is_silent):
    log = Log()

    def reply():
        threading.Timer(0.2, log.cancel).start()
        return (0, "") if is_silent and server.ended.wait(60) else (429, "")

    assert not download(server, reply, WHOLE, log=log, RETRY_SECONDS=600).results
    assert len(server.queries) == 1
