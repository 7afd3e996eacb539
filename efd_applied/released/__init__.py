"""What only programs, notebooks and pickles of earlier releases use. Nothing new belongs here."""
