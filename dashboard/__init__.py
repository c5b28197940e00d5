"""Pages that read the views and compute nothing."""
