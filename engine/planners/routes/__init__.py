"""The main job: routes for one shift, and how their cost depends on the prices."""
