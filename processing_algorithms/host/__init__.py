"""What the algorithms need of the QGIS that they run in: its project, threads, network and language."""
