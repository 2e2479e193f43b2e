"""The game's sounds and spoken cues."""

import random
from pathlib import Path

import assets
from engine.errors import SoundError
from game.i18n import _
from game.scenes.context import SceneContext

SOUND_DIR = assets.ROOT / "sounds"
WORDS = ("left", "right", "go", "relax")
MAX_WORD_S = 4.0


class Sounds:
    """A sound is the files `NAME-1.wav`, `NAME-2.wav` and so on; the same one never plays twice running."""

    def __init__(self, context: SceneContext) -> None:
        self._audio, self._preferences = context.audio, context.preferences
        self._rng = random.Random(context.seed)
        self._last: dict[str, Path] = {}
        self._variants: dict[str, list[Path]] = {}
        self.notices: list[str] = []
        for path in sorted(SOUND_DIR.glob("*.wav")):
            self._audio.load(path)
            self._variants.setdefault(path.stem.rpartition("-")[0], []).append(path)
        spoken = WORDS if self._preferences.spoken_cues else ()
        self._words = {word: self._load_word(word, context.voice_dir) for word in spoken}

    def _load_word(self, word: str, voice_dir: Path | None) -> Path:
        language = self._preferences.language
        for path in sorted((voice_dir / language).glob("*")) if voice_dir else ():
            if path.stem.lower() == word:
                try:
                    self._audio.load(path, max_length_s=MAX_WORD_S)
                    return path
                except SoundError as error:
                    message = _(
                        "The recording {path} cannot be used ({reason}), so the built-in voice speaks. "
                        "Save it again as a WAV or OGG file of at most {seconds:g} seconds."
                    )
                    self.notices.append(message.format(path=path, reason=error, seconds=MAX_WORD_S))
        path = SOUND_DIR / "voice" / language / f"{word}.wav"
        self._audio.load(path)
        return path

    def play(self, name: str, *, pan: float = 0.0, volume: float = 1.0, step: int | None = None) -> None:
        """Play a variant at random, or the one numbered `step` (from 0) of a rising series."""
        variants = self._variants[name]
        if step is None:
            path = self._rng.choice([path for path in variants if path != self._last.get(name)] or variants)
        else:
            path = variants[step % len(variants)]
        self._last[name] = path
        self._audio.play(path, volume=volume * self._preferences.volume, pan=pan)

    def say(self, word: str) -> None:
        """Speak one of `WORDS`, if spoken cues are on."""
        if word in self._words:
            self._audio.play(self._words[word], volume=self._preferences.volume)
