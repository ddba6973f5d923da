"""From the sources that the user gives to a `Sheet` for each kind of table.

`sources.py` gathers the tables, `folders.py` says which file or sheet is which, and `opener.py`
opens one, with the help of the file for its format.
"""
