"""The main job: from streets, stops and a fleet to a routing problem, and from its plan to tables."""
