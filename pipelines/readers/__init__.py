"""One module a format: bytes in, a tidy frame out."""
