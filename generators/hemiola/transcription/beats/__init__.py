"""Beat and downbeat tracking: a network's posteriors, decoded with a model of tempo."""
