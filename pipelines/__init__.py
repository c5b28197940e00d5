"""Readers, flows and the command line."""
