module Commands = Vernactypes
