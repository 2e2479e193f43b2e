"""Window, renderer, overlay and sound. It knows nothing of therapy."""

import os

# Standard output may be one JSON object, and pygame greets there on import.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
