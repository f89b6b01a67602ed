"""wasterouter:playroutes"""

from __future__ import annotations

from ...engine.publish.routes.specs import PLAY_ROUTES
from ..algorithm import Algorithm


class PlayRoutes(Algorithm):
    job = PLAY_ROUTES
    title = "Play the routes"
    about = (
        "Makes a layer on which the trucks move along the streets under the Temporal Controller. Each pass along a "
        "street is drawn beside the one before.",
        "The Play button of the Waste Router panel runs this, and sets the controller up. The plan's first day is "
        "shown as 1 January 2001.",
    )
