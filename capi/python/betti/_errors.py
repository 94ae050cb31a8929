from betti._results import Results


class BettiError(Exception):
    """A call failed. The model is still usable."""


class InputError(BettiError, ValueError):
    """The job, the mesh or a value cannot be solved as given."""


class MisuseError(BettiError, ValueError):
    """A wrong shape or index, or a call out of order."""


class CancelledError(BettiError):
    """`Model.cancel` stopped the call."""


class NotConvergedError(BettiError):
    """The iteration stopped short of its tolerance. `results` are those of its last step."""

    results: Results


class BettiWarning(UserWarning):
    """Something that may make an answer wrong, such as a mesh that is too coarse."""
