module Grammar = Pcoq
