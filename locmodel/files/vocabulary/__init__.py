"""What one text means: a role, a unit or a number. Nothing here knows of a table."""
