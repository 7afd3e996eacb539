"""The methods: arrays in, arrays out. Import them from ``efd_paper``; this package is private."""
