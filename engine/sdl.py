"""The two SDL calls that pygame's window class does not offer."""

import ctypes
import sys
from functools import cache

import pygame


@cache
def _library() -> ctypes.CDLL | None:
    # Both names reach the copy of SDL that pygame has already loaded.
    name = "SDL2.dll" if sys.platform == "win32" else pygame.base.__file__
    try:
        library = ctypes.CDLL(name)
        library.SDL_GL_GetCurrentWindow.restype = ctypes.c_void_p
    except (OSError, AttributeError):
        return None
    return library


def enable_vsync() -> bool:
    """Ask the driver to wait for the display at each flip; False if it will not."""
    library = _library()
    return library is not None and library.SDL_GL_SetSwapInterval(1) == 0


def drawable_size() -> tuple[int, int] | None:
    """The size in pixels of the window that is being drawn to, where SDL can tell."""
    library = _library()
    window = library.SDL_GL_GetCurrentWindow() if library else None
    if not library or not window:
        return None
    width, height = ctypes.c_int(), ctypes.c_int()
    library.SDL_GL_GetDrawableSize(ctypes.c_void_p(window), ctypes.byref(width), ctypes.byref(height))
    return width.value, height.value
