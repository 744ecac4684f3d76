"""DensityLab. The commands and the routes are public; every Python name here is internal."""

__version__ = "0.2.0"
