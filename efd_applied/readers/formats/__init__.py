"""One file for each kind of container. Each gives a `Table`; `detection` picks among them."""
