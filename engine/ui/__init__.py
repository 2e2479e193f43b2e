"""Dear ImGui on the game's own window."""
