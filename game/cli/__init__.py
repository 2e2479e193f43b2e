"""The `regrasp` command."""


def main() -> None:
    # Imported here, so that a spawned child process does not load the command line again.
    from game.cli.app import run

    run()
