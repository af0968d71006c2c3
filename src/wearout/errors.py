"""The errors and warnings that wearout raises."""


class WearoutError(ValueError):
    """Input that wearout cannot use. The message names the cause and the remedy."""


class DataError(WearoutError):
    """A table or a file that cannot be read as it stands."""


class ModelError(WearoutError):
    """A model or a prior that is not valid, or does not suit the data or the engine."""


class NoMaximumError(WearoutError):
    """The likelihood of these data has no maximum, so there is no classical estimate."""


class NoMeanError(WearoutError):
    """A posterior mean that is infinite, or that draws cannot pin down."""


class WearoutWarning(UserWarning):
    """A result that needs care."""


class DiagnosticWarning(WearoutWarning):
    """A fit that failed its checks: its numbers are not to be relied on."""
