"""The `exactref` command."""
