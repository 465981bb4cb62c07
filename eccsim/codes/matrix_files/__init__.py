"""Matrices from files, one format a module."""
