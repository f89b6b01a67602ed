"""What `weeks` has, as QGIS layers."""

from functools import partial

import qgis_towns
import weeks


class Town(weeks.Town):
    host = qgis_towns


two_streams = partial(weeks.two_streams, qgis_towns)
