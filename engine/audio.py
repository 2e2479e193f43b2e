"""Sound. Without a sound card everything here works, silently."""

from pathlib import Path

import pygame

from engine.errors import SoundError

MAX_FILE_BYTES = 10_000_000


class Audio:
    def __init__(self, *, enabled: bool = True) -> None:
        self.problem: str | None = None
        """Why there is no sound, if it was wanted."""
        self.available = False
        self._sounds: dict[Path, pygame.mixer.Sound] = {}
        if enabled:
            try:
                pygame.mixer.init(44100, -16, 2, buffer=512)
                pygame.mixer.set_num_channels(16)
                self.available = True
            except (pygame.error, NotImplementedError) as error:
                self.problem = str(error)

    def load(self, path: Path, *, max_length_s: float | None = None) -> None:
        """Read a WAV or OGG file ahead of playing it. Raises `SoundError` if it is unusable."""
        if not self.available:
            return
        try:
            if path.stat().st_size > MAX_FILE_BYTES:
                raise SoundError(f"it is larger than {MAX_FILE_BYTES // 1_000_000} MB")
            with path.open("rb") as file:
                sound = pygame.mixer.Sound(file=file)
        except (OSError, pygame.error) as error:
            raise SoundError(str(error)) from error
        if sound.get_length() == 0:
            raise SoundError("it is empty")
        if max_length_s is not None and sound.get_length() > max_length_s:
            raise SoundError(f"it is longer than {max_length_s:g} s")
        self._sounds[path] = sound

    def play(self, path: Path, *, volume: float = 1.0, pan: float = 0.0) -> None:
        """Play a loaded file. `pan` runs from -1 (left) to 1 (right)."""
        if self.available and (channel := self._sounds[path].play()):
            channel.set_volume(volume * min(1.0, 1.0 - pan), volume * min(1.0, 1.0 + pan))

    def close(self) -> None:
        if self.available:
            self.available = False
            self._sounds.clear()
            pygame.mixer.quit()
