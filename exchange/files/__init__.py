"""Readers for the files people bring, and the writer for those they take away. No Django."""
