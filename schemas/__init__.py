"""What valid data is: the vocabulary, the settings, and every table and view."""
