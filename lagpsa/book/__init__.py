"""Scaffolding for the book's notebooks, shipped so that a downloaded chapter runs anywhere.

It serves the chapters and is not part of the library's public interface.
"""
