"""Use a page in the browser of the `phone` fixture."""

import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from threading import Thread


def opened(browser, path):
    """Open a page, and wait until its search box, if it has one, is ready."""
    browser.get(path.as_uri())
    deadline = time.monotonic() + 60
    has_box = browser.find_elements("css selector", "input[type=search], input[type=text]")
    while has_box and browser.switch_to.active_element.tag_name != "input" and time.monotonic() < deadline:
        time.sleep(0.05)
    return browser


def look_up(browser, *keys):
    """Type into whatever has the focus, and return the answer."""
    from selenium.webdriver.common.keys import Keys

    for key in keys:
        browser.switch_to.active_element.send_keys(getattr(Keys, key, key))
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    return browser.find_element("id", "answer").text


def set_clock(browser, moment):
    """Have the pages that are opened from now on believe that it is a local time, such as 2027-01-04T07:50."""
    source = f"""{{
      const Real = window.RealDate ||= Date, now = new Real("{moment}").getTime();
      Date = class extends Real {{
        constructor(...parts) {{ super(...(parts.length ? parts : [now])); }}
        static now() {{ return now; }}
      }};
    }}"""
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})


def downloaded(browser, button):
    """Return the bytes of the file that a button hands to the user."""
    browser.execute_script("download = file => { window.handed = file; }; navigator.canShare = () => false;")
    button.click()
    script = "handed.arrayBuffer().then(bytes => arguments[0]([...new Uint8Array(bytes)]))"
    return bytes(browser.execute_async_script(script))


def faults_of_access(browser):
    """Return axe-core's serious findings at the usual size of text and at twice that, and any sideways scrolling."""
    browser.execute_script((files("axe_core_python") / "axe.min.js").read_text(encoding="utf-8"))
    faults = []
    for size in ("200%", "100%"):
        browser.execute_script("document.documentElement.style.fontSize = arguments[0]", size)
        found = browser.execute_async_script("axe.run({preload: false}).then(arguments[0])")["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        faults += [(size, fault["id"], fault["nodes"][0]["html"][:200]) for fault in serious]
        if browser.execute_script("return document.documentElement.scrollWidth") > 360:
            faults.append((size, "wider than the phone"))
    return faults


@contextmanager
def served(folder):
    """Give the address of a folder on a web server of this computer."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=str(folder))) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
