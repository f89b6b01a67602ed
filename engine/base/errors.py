"""The exceptions that callers may catch."""


class InputError(ValueError):
    """The input cannot be planned. The message names the layer, the feature and the cure."""


class EngineError(InputError):
    """The engine's own process could not do its work. It is reported to the user as bad input is."""


class Cancelled(Exception):
    """The user stopped the run."""
