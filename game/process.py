"""Settings of the whole process that keep a frame loop and a decoder thread out of each other's way."""

import ctypes
import gc
import os
import signal
import sys
from types import FrameType


def limit_threads() -> None:
    """Call before NumPy loads. On matrices this small, a second BLAS thread costs more than it gives."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")


def prepare() -> None:
    sys.setswitchinterval(0.001)  # the decoder thread waits for the interpreter at most this long
    signal.signal(signal.SIGTERM, _interrupt)


def settle_memory() -> None:
    """Collect now, and spare what is left from then on: a pass over all of it costs several frames."""
    gc.collect()
    gc.freeze()
    _return_free_memory()


def unsettle_memory() -> None:
    gc.unfreeze()


def _return_free_memory() -> None:
    """glibc keeps what loading a scene and training have freed, unless it is asked to give it back."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt
