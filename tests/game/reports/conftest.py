from tests.game.records.conftest import store

__all__ = ["store"]
