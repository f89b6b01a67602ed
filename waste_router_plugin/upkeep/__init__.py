"""The panel's parts for a plan that is in use: its history, its exceptions, and the service desk."""
