let is_recursive _ _ packet = Inductiveops.mis_is_recursive packet
