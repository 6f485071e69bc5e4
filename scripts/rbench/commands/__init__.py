"""The command line: a module for each command, which reads its flags and prints."""
