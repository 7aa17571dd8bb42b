let is_recursive inductive block packet = Inductiveops.mis_is_recursive (inductive, block, packet)
