"""Labelled stretches of a recording, the names of their tiers, and how tiers move together."""

from segnet.annotation.records import Annotation, Interval, Point, PointTier, Seconds, Tier

__all__ = ["Annotation", "Interval", "Point", "PointTier", "Seconds", "Tier"]
