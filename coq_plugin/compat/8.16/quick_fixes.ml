let offer_replacement (_ : Loc.t) ~message:(_ : string) (_ : string) = ()
