let map_ending = Forms.map_argument Ltac_plugin.Tacarg.wit_ltac
