"""The ``efd`` command and ``make analyze``: files in, a folder of results out."""
