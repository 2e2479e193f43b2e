"""One session: source, decoder thread, therapy, stimulator and records, wired together."""
