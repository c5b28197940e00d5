"""Turns the settings and the loaded tables and curves into bases to value on."""
