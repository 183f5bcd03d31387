"""Read the report's formats back with independent parsers."""

from xml.etree import ElementTree

from markdown_it import MarkdownIt


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def markdown_rows(text):
    """Every table row as its cells' text. Fails if a cell holds any markup."""
    rows, in_table = [], False
    for token in MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text):
        in_table = (in_table or token.type == "table_open") and token.type != "table_close"
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "inline" and in_table:
            assert {child.type for child in token.children} <= {"text"}
            rows[-1].append("".join(child.content for child in token.children))
    return rows
