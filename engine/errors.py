"""The exceptions that callers may catch."""


class InputError(ValueError):
    """The input cannot be planned. The message names the layer, the feature and the cure."""


class Cancelled(Exception):
    """The user stopped the run."""
