"""From the sources that the user gives to a `Sheet` for each kind of table."""
