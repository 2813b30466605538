"""How theory says that it has no answer."""

from hestonrv.errors import HestonError


class NoExactValueError(HestonError):
    """No exact value is known for this model or measure. A table leaves its place empty."""
