"""Use a page in the browser of the `phone` fixture."""

import time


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
