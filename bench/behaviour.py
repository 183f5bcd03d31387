"""What a source file does, without its wording: the part of it that cache keys follow."""

import ast
import re
from typing import Any

_SPEAKING = {"print", "warn", "note", "debug", "info", "warning", "error", "exception", "critical"}
_THREE_WORDS = re.compile(r"\w[,.:;]? [\w'`-]+[,.:;]? \w")
_PATTERN_SYNTAX = re.compile(r"[\\|^]|\(\?")
_MESSAGE = "message"


def behaviour(source: bytes, *, sentences_are_messages: bool) -> Any:
    """The syntax tree as JSON values, less comments, layout, docstrings and messages.

    A message is text that is raised, asserted, printed, warned of or logged. In bpbench's own code so is any text of
    three words or more, wherever it goes. A user's may steer the result, as a query or a formula does.
    """
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # a compiled module, or a slip that is reported when it is imported
        return source.hex()

    def normal(node: Any) -> Any:
        if isinstance(node, list):
            return [normal(item) for item in node if not _is_docstring(item)]
        if not isinstance(node, ast.AST):
            return repr(node)
        if sentences_are_messages and _is_sentence(node):
            return _MESSAGE
        # Empty fields are left out, because each version of Python adds some.
        fields = {name: normal(value) for name, value in _without_message(node).items() if value not in (None, [])}
        return [type(node).__name__, {name: value for name, value in fields.items() if value}]

    return normal(tree)


def _is_sentence(node: ast.AST) -> bool:
    text = _text(node)
    return bool(text and _THREE_WORDS.search(text) and not _PATTERN_SYNTAX.search(text))


def _without_message(node: ast.AST) -> dict[str, Any]:
    fields = dict(ast.iter_fields(node))
    match node:
        case ast.Raise(exc=ast.Call() as call):
            fields["exc"] = _without_text(call)
        case ast.Assert():
            fields["msg"] = None
        case ast.Expr(value=ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) as call) if name in _SPEAKING:
            fields["value"] = _without_text(call)
    return fields


def _without_text(call: ast.Call) -> list[ast.AST]:
    silent = [value for value in call.args if all(_text(part) is None for part in ast.walk(value))]
    return [call.func, *silent, *call.keywords]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)


def _text(node: ast.AST) -> str | None:
    """A string's text, with a word for each value in an f-string. None for any other node."""
    if isinstance(node, ast.JoinedStr):
        return "".join(_text(part) or "x" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None
