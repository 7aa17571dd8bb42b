"""The syntax of tactic text: one lexer, a lossless tree, and ways to read and edit that tree."""
