"""The steps of the tutorial, after which the project is saved."""

import driving
from driving import FOLDER, choose_in_menu, choose_step, findings, later, panel, pause, picture, run_dialog
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface


def tutorial():
    office = FOLDER / "office"
    choose_in_menu("Open the sample project")
    yield from pause()
    yield from driving.checked()
    picture("sample")
    driving.planner().form.answers.values["iterations"] = 3000
    driving.planner().form.answers.prints = {"sheets": False}
    driving.planner().last_page.folder.setFilePath(str(office))
    yield from driving.plan_in_window()
    findings["planned"] = driving.routes_of_stops()
    panel().routes.itemClicked.emit(panel().routes.topLevelItem(1), 0)
    yield from pause()
    picture("one route")
    panel().routes.itemClicked.emit(panel().routes.topLevelItem(0), 0)

    yield from driving.move_a_stop(5)
    panel().edit_bar.undo_button.click()
    yield from pause()
    assert driving.routes_of_stops() == findings["planned"]
    panel().edit_bar.barrier_button.click()
    line = next(panel().plan.layers["routes"].getFeatures()).geometry()
    yield from driving.draw(line.interpolate(line.length() / 3).asPoint())
    yield from pause()
    assert panel().plan.layers["barriers"].featureCount() == 1
    yield from driving.move_a_stop(9)
    picture("edited")

    for _ in range(2):
        panel().play_button.click()
        yield from pause() if not panel().play_button.isChecked() else driving.until(iface.mapCanvas().layers)

    findings["controller_stays"] = iface.mainWindow().findChild(QDockWidget, "Temporal Controller").isVisible()
    # The plan is still temporary, and the threads that made it have ended.
    choose_step("Export GPX")
    findings["waypoints"] = (yield from run_dialog(OUTPUT=str(office / "routes.gpx")))["WAYPOINT_COUNT"]
    choose_step("Print route sheets")
    findings["pages"] = (yield from run_dialog(OUTPUT=str(office / "sheets.pdf"), ROUTE_IDS="2"))["PAGE_COUNT"]

    panel().tabs.setCurrentWidget(panel().comparison)
    yield from driving.until(panel().comparison.table.rowCount, 60)
    yield from pause()
    picture("compared")
    findings["compared"] = panel().comparison.state.text()
    panel().tabs.setCurrentIndex(1)
    later(panel().save_button.click)
    yield from driving.choose_file(office / "Spring plan.gpkg")
    findings["saved"] = driving.routes_of_stops()
    faults = panel().plan.layers["faults"].getFeatures("\"rule\" = 'cannot_serve'")
    findings["cut off"] = [fault["stop_id"] for fault in faults]
    picture("saved")
    assert QgsProject.instance().write(str(office / "town.qgz"))
    yield from pause()
