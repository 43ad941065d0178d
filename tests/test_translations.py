from pathlib import Path
from string import Formatter

from babel.messages.extract import extract_from_dir

from console import i18n

SOURCE = {
    message
    for _file, _line, message, *_rest in extract_from_dir(
        Path(i18n.__file__).parent, keywords={"_": None, "N_": None}
    )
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
