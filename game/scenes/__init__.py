"""One module per scene: therapy events in, pictures and sounds out."""
