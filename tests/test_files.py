import pytest

from rotorloop import files


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("Düse 5°\r\n".encode("utf-8-sig") + "10°".encode("cp1252"), "Düse 5°\n10°"),
        ("Düse 5° \u20ac".encode("cp1252"), "Düse 5° \u20ac"),
        ("Düse".encode("utf-16"), "Düse"),
    ],
)
def test_a_stray_byte_spoils_no_other_character(data, text):
    assert files.decode(data) == text
