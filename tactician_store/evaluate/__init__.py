"""Measuring prediction and search, always in scope `visible`."""
