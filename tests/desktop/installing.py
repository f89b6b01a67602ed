"""Run by the desktop in an empty profile: install the zip, press the button, and go through the tutorial."""

import json
import os
import sys

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

import driving
import pyplugin_installer
from driving import FOLDER, findings, picture, until
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QSslCertificate
from qgis.PyQt.QtWidgets import QApplication, QPushButton
from qgis.utils import iface
from tutorial import tutorial


def message(start):
    return next((item for item in iface.messageBar().items() if item.text().startswith(start)), None)


def join_the_office():
    """Do what an office's staff do under Settings > Options."""
    for key, value in json.loads(os.environ["OFFICE_SETTINGS"]).items():
        QgsSettings().setValue(key, value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    authorities = QgsApplication.authManager()
    authorities.storeCertAuthority(*QSslCertificate.fromData((FOLDER / "office.pem").read_bytes()))
    authorities.rebuildCaCertsCache()
    authorities.rebuildTrustedCaCertsCache()


def script():
    join_the_office()
    pyplugin_installer.instance().installFromZipFile(str(FOLDER / "waste_router.zip"))
    offer = yield from until(lambda: message("The planner's packages must be installed"), 30)
    yield from driving.pause()
    picture("offer")
    offer.findChild(QPushButton).click()
    yield from until(lambda: message("Ready") or message("The planner's packages must be installed"), 900)
    picture("installed")
    assert message("Ready")
    yield from tutorial()
    driving.choose_in_menu("Copy details for a bug report")
    findings["report"] = QApplication.clipboard().text()


driving.drive(script)
