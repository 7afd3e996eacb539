"""Signals with known answers, on which the choice of bands is scored.

A case takes a random generator and says whether `refined_efd` got that draw right.
"""
