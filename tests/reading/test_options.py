import dataclasses

import click
import pytest

from hestonrv.cli.reading_options import reading_options
from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions


def test_each_option_has_its_flag():
    command = click.command()(reading_options(lambda **flags: ReadOptions(**flags)))
    assert {option.name for option in command.params} == {f.name for f in dataclasses.fields(ReadOptions)}
    options = command.main(["--separator", "tab", "--header-rows", "2"], standalone_mode=False)
    assert options == ReadOptions(separator="\t", header_rows=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "03/04/2021"}, "--from takes a date such as"),
        ({"start": "2021-03-04 09:30Z"}, "on the file's own clock"),
        ({"end": "2021-02-30"}, "--to takes a date such as"),
        ({"start": "2021-03-16", "end": "2021-03-15"}, "comes after --to"),
        ({"returns": "a", "price_column": "b"}, "not both"),
        ({"return_units": "percent"}, "goes with --returns"),
    ],
)
def test_options_that_cannot_hold_are_named(options, message):
    with pytest.raises(DataError, match=message):
        ReadOptions(**options)
