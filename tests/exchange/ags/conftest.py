import pytest

from .exported import Exported


@pytest.fixture
def checked(tmp_path):
    """Export a project, and have the AGS committee's checker pass the file."""
    from python_ags4 import AGS4

    def export(project):
        exported = Exported(project)
        (path := tmp_path / "results.ags").write_bytes(exported.content)
        found = AGS4.check_file(str(path))
        assert "Standard_dictionary_v4_1_1.ags" in str(found.pop("Metadata"))
        assert {k: v for k, v in found.items() if k not in ("Summary of data", "General")} == {}
        return exported

    return export
