"""Territories across time and in users' words: old perimeters, the step from 2022, pasted lists."""
