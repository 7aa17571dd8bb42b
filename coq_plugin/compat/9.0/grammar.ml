module Grammar = Procq
