"""Tables as the manual writes them."""


def markdown_table(header, rows):
    lines = ["| " + " | ".join(map(str, line)) + " |" for line in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def cells_of(page, heading):
    """The rows of the first table whose header holds this text, each by its first cell."""
    blocks = page.read_text("utf-8").split("\n\n")
    table = next(block for block in blocks if block.startswith("|") and heading in block.splitlines()[0])
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]
    return {row[0]: row[1:] for row in rows}
