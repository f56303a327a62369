"""MIRPLib's files: a folder of text files for Group 1, and one JSON file for Group 2."""
