"""The decoders. To add one, write a subclass of `base.Decoder` and give it a line here."""

from importlib import import_module
from typing import TYPE_CHECKING

from decoding.errors import InputError

if TYPE_CHECKING:
    from decoding.eeg.decoders.base import Decoder

__all__ = ["DECODERS", "DEFAULT_DECODER", "decoder_type"]

DEFAULT_DECODER = "riemann"
DECODERS = {
    "riemann": "riemann.Riemann",
    "csp": "csp.Csp",
    "sda": "sda.Sda",
    "fbcsp": "fbcsp.Fbcsp",
    "psd-gaussian": "psd_gaussian.PsdGaussian",
}


def decoder_type(name: str) -> "type[Decoder]":
    """Imports scikit-learn, which takes a second or two."""
    if name not in DECODERS:
        raise InputError(f"There is no decoder called {name!r}. Choose one of: {', '.join(DECODERS)}.")
    module, _, attribute = DECODERS[name].partition(".")
    return getattr(import_module(f"{__name__}.{module}"), attribute)
