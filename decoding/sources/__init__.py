"""Where samples come from: live streams, files and simulated participants."""
