"""The errors and warnings that hestonrv raises on purpose. Each message names the cause and the remedy."""


class HestonError(ValueError):
    """Something the user can put right. The command line prints it without a traceback."""


class ConfigError(HestonError):
    """A study's config cannot be read or makes no sense."""


class RunError(HestonError):
    """A run folder is unfinished, in use or unwritable, or a cluster cannot do the work."""


class DataError(HestonError):
    """Prices cannot be read, are ambiguous, or are too few."""


class EstimationError(HestonError):
    """The series admits no estimate."""


class HestonWarning(UserWarning):
    """Base of every warning of hestonrv."""


class FellerWarning(HestonWarning):
    """2 kappa theta <= gamma^2: the variance can touch zero."""


class ApproximationWarning(HestonWarning):
    """Terms that the estimator leaves out matter for these parameters."""


class ConvergenceWarning(HestonWarning):
    """The likelihood's maximum was not found, lies on a bound, or moves with the grid."""


class UnexplainedWindowWarning(HestonWarning):
    """Some windows are too far from their predictions for the fitted model to have made them."""
