"""What can be wrong with a fit. Each message gives the evidence and the remedy."""

from hestonrv.errors import DataError, HestonWarning


class TooLittleDataError(DataError):
    """The prices fill too few windows. The message says how many are needed."""


class LagWarning(HestonWarning):
    """Variance forgets at more than one speed, so kappa depends on the lag."""


class ShortSampleWarning(HestonWarning):
    """The sample spans few half-lives of the variance."""


class DominantWindowWarning(HestonWarning):
    """One window carries much of the variation of Y, or one night much of its level."""


class NoiseWarning(HestonWarning):
    """Bid-ask bounce or rounding inflates Y at the chosen sampling."""


class PrecisionWarning(HestonWarning):
    """A window holds so few returns that Y is a rough measure of V."""


class MissingDataWarning(HestonWarning):
    """A large share of the windows is missing."""


class SplitWarning(HestonWarning):
    """A jump was taken for a stock split and removed."""


class CleaningWarning(HestonWarning):
    """A step of cleaning dropped much of the data, or moved theta. The message has the figures."""


class MismatchWarning(HestonWarning):
    """The variance that was measured disagrees with that of the file's own closes."""


class LeapWarning(HestonWarning):
    """Lone falls that may be bonus issues, spin-offs or dividends hold much of the variance."""


class StalePriceWarning(HestonWarning):
    """Many returns are zero: prices are stale, or coarsely rounded."""


class SeriesKindWarning(HestonWarning):
    """The column seems not to be what it was taken for."""


class MisfitWarning(HestonWarning):
    """The model cannot explain some windows, or is not warranted."""


class ShiftedDateWarning(HestonWarning):
    """Some dates were written a day early."""
