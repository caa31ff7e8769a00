"""The default model: merged output from two hands that share one score clock."""
