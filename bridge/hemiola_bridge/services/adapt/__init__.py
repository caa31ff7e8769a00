"""Effects steered by the playing."""
