"""Errors of the models. Each message names the cause and, where there is one, the remedy."""


class ModelError(ValueError):
    """A model was given something it cannot work with."""


class OutOfRangeError(ModelError):
    """A frequency lies outside what a model or table covers."""


class UnavailableError(ModelError):
    """This antenna has no such quantity, as a pattern file has no antenna factor."""
