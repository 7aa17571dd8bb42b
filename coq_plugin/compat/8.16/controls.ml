let control (flag : Vernacexpr.control_flag) = flag
