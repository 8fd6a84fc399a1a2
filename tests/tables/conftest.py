import pytest
from support.samples import analyse  # noqa: F401
from support.table_files import force  # noqa: F401

from aqbox.tables.options import TableOptions
from aqbox.tables.reader import read_table


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_table(write(content), TableOptions.from_mapping(options))
