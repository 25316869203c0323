"""Packs an experiment, so that a referee can confirm it on another machine."""
