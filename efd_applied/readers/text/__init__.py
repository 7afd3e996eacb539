"""Tables of text: their `encoding`, `dialect`, `header` and `body`, joined by `reading`."""
