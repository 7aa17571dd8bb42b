module Commands = Vernacextend
