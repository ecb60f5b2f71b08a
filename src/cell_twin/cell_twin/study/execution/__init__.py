"""Executing a study's runs, here or on a cluster, and keeping their results."""
