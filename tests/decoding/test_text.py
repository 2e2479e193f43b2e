import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoding.errors import InputError
from decoding.text import decode_text, parse_number, parse_table, read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    text = "name,µV\nMuñoz,1\n"
    assert decode_text(text.replace("\n", line_end).encode(encoding)) == text


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2\n-3.25,4\n",
        "a;b\n1,5;2\n-3,25;4\n",
        "A\tB\n1,5\t2\n−3,25\t4",
        'a,b\n"1,5",2\n"-3,25",4\n',
        "sep=;\nScores, March\n;\n a ; b \n1.5;2\n\n-3.25;4\n",
        "// a, comment, of, commas\na|b\n1.5|2\n-3.25|4\n",
    ],
)
def test_tables_read_alike_however_they_were_saved(text):
    table = parse_table(text, "t.csv", comment=("//",))
    rows = table.rows[table.find_header(["a", "b"]) + 1 :]
    assert [[table.number(cell, row.line) for cell in row.cells] for row in rows] == [[1.5, 2], [-3.25, 4]]


def test_a_number_that_could_be_thousands_is_refused_with_its_line():
    table = parse_table('a,b\n\n0.5,"1,234"\n', "t.csv")
    with pytest.raises(InputError, match="line 3: '1,234'"):
        table.number(table.rows[1].cells[1], table.rows[1].line)
    assert parse_number("1,234.5") == parse_number("1.234,5", True) == parse_number("1 234,5", True) == 1234.5


def test_files_that_cannot_be_text_are_named(tmp_path):
    path = tmp_path / "x.csv"
    with pytest.raises(InputError, match="does not exist"):
        read_text(path)
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    for content, message in [(b"", "empty"), (b"PK\x03\x04zip", "not a text file"), (b"x" * 101, "limit")]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_text(path, max_bytes=100)


@given(st.binary(max_size=200) | st.text('ab1,.;"\t\r\n -e', max_size=200).map(str.encode))
def test_any_bytes_give_trimmed_rows_or_a_message(data):
    with contextlib.suppress(InputError):
        for row in parse_table(decode_text(data), "fuzz").rows:
            assert any(row.cells)
            assert row.cells == [cell.strip() for cell in row.cells]


def test_one_windows_byte_does_not_garble_the_rest_of_a_utf8_file():
    assert decode_text("Núñez, ".encode() + "Zoë".encode("cp1252")) == "Núñez, Zoë"
