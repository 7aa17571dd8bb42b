"""From a tree of tactics to text that a person would write."""
