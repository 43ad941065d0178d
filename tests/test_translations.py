import ast
from pathlib import Path
from string import Formatter

from console import i18n

# Parsed, because before Python 3.12 a tokenizer does not see the calls inside an f-string.
SOURCE = {
    node.args[0].value
    for file in Path(i18n.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(file.read_bytes()))
    if isinstance(node, ast.Call)
    and getattr(node.func, "id", "") in {"_", "N_"}
    and isinstance(node.args[0], ast.Constant)
}


def placeholders(text):
    return {(name, spec) for _text, name, spec, _conversion in Formatter().parse(text) if name}


def test_the_catalogue_has_every_message_and_no_other():
    assert SOURCE ^ i18n._catalogue("ja").keys() == set()


def test_each_translation_keeps_its_placeholders():
    assert [
        en for en, ja in i18n._catalogue("ja").items() if placeholders(en) != placeholders(ja)
    ] == []


def test_the_command_line_follows_the_locale(honbu, monkeypatch):
    monkeypatch.setenv("LC_ALL", "ja_JP.UTF-8")
    assert "ファイルがありません" in honbu("query", "hospital").err
