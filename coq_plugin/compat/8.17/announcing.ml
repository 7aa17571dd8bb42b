let announce = Mltop.add_known_module
