import pytest

from density.ui.templatetags.ui import keep_units


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("passing 4.75 mm", "passing 4.75~mm"),
        ("was 10 h; at least 12 h (§9.3)", "was 10~h; at least 12~h (§9.3)"),
        ("1796,2 kg/m³, 11.9 % at 25 °C", "1796,2~kg/m³, 11.9~% at 25~°C"),
        ("Point 2 has 3 more grams", "Point 2 has 3 more grams"),
    ],
)
def test_a_unit_stays_on_the_line_of_its_number(text, kept):
    assert keep_units(text).replace("\N{NO-BREAK SPACE}", "~") == kept
