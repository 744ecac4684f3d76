"""The models of AGS4 files, the API and imports."""

from . import ags, api, imports

__all__ = ["ags", "api", "imports"]
