"""From a model to a solver or a file. Nothing here knows about ships."""
