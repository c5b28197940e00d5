"""The state of a workspace, for people and for monitoring."""
