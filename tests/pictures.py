"""Draw a map as the canvas would."""

from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsMapRendererSequentialJob


def rendered(view):
    variables = QgsExpressionContext()
    variables.appendScope(QgsExpressionContextUtils.mapSettingsScope(view))
    view.setExpressionContext(variables)
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    return job.renderedImage()
