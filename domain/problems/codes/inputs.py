"""Importing inputs."""
