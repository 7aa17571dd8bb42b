let announce (_ : string) = ()
