import pytest

from console.roster.duplicates import DuplicateReason, proposals
from console.roster.search import Fit, SearchKeys, search


def keys(name, kanji="", born="", home=""):
    values = {"name": name, "kanjiName": kanji, "birthDate": born, "block": home}
    values["postalCode"] = home and "7530831"
    return SearchKeys.of({path: value for path, value in values.items() if value})


SPELLINGS = [
    ["さとう しゅういち", "サトウシュウイチ", "ｻﾄｳ ｼｭｳｲﾁ", "Satō Shūichi", "SATOH Shuichi", "Syuuiti Satou", "shuichisato", "Satô, Syûiti"],
    ["おおの じゅんぺい", "Ohno Jumpei", "Oono Zyunpei", "Junpei Ono", "オーノ・ジュンペー"],
    ["はっちょう ちづこ", "Hatcho Chizuko", "Hattyou Tiduko", "hacchochizuko"],
    ["ふじい しんいち", "Fujii Shin'ichi", "Huzii Sin-iti", "Fujii Shinnichi"],
    ["さとう うめこ", "Satoumeko", "Umeko Sato", "Satou Umeko"],
    ["髙橋 惠子", "高橋恵子", "恵子 高橋", "恵子高橋", "高\U000e0100橋惠子"],
    ["渡邉 佐々雄", "渡邊佐佐雄", "渡辺 佐々雄"],
]  # fmt: skip


@pytest.mark.parametrize("spellings", SPELLINGS, ids=lambda names: names[0])
def test_every_spelling_finds_every_other_and_no_one_else(spellings):
    everyone = {name: keys(name) for names in SPELLINGS for name in names}
    for text in spellings:
        assert (text, set(search(text, everyone))) == (text, set(spellings))


def test_a_whole_name_comes_before_a_part():
    everyone = {name: keys(name) for name in ("Ito Ken", "Itoyuki", "Saitoken", "Kato Ken")}
    assert search("いとう", everyone) == {
        "Ito Ken": Fit.WHOLE,
        "Itoyuki": Fit.EDGE,
        "Saitoken": Fit.INSIDE,
    }


def test_a_name_is_found_while_it_is_being_typed():
    everyone = {"he": keys("たかはし てつじ")}
    for text in ("takahashi tetsuji", "takahasi tetuzi"):
        assert [n for n in range(len(text)) if not search(text[: n + 1], everyone)] == []


def test_kanji_and_sounds_find_each_other_as_a_guess():
    everyone = {
        "romaji": keys("Takedarieko"),
        "kanji": keys("竹田 里絵子"),
        "other": keys("山口 博"),
    }
    assert search("竹田里絵子", everyone) == {"kanji": Fit.WHOLE, "romaji": Fit.GUESSED}
    assert search("rieko たけだ", everyone) == {"kanji": Fit.GUESSED, "romaji": Fit.EDGE}


def test_a_stated_reading_is_not_second_guessed():
    assert search("ひがし", {"she": keys("あずま はな", "東 花")}) == {}


@pytest.mark.parametrize("text", ["S55.11.5", "1980", "〒753-0831", "123-4", "takeda 19801105"])
def test_numbers_narrow_it_down(text):
    everyone = {"she": keys("Takeda", born="1980-11-05", home="123番地4"), "he": keys("Takeda")}
    assert set(search(text, everyone)) == {"she"}


@pytest.mark.parametrize("text", ["(", "\\", "[a", "*", "-", "ー", "っ"])
def test_signs_are_only_text(text):
    assert search(text, {"she": keys("Takeda", "竹田")}) == {}


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (
            keys("タケダ　リエコ", born="昭和55年11月5日", home="123番地4"),
            DuplicateReason.EVERYTHING,
        ),
        (keys("Rieko Takeda", born="1980-11-05"), DuplicateReason.BIRTH),
        (keys("髙田理絵子", born="1980-11-05", home="9"), DuplicateReason.BIRTH),
        (keys("Takedareiko", born="1980-11-05", home="123-4"), DuplicateReason.SPELLING),
        (keys("Takedarieko", born="1980-11-06", home="123-4"), DuplicateReason.HOME),
        (keys("Takedarieko", born="1991-01-01", home="9"), None),
        (keys("Takedarieko"), None),
        (keys("Takedasachie", born="1980-11-05", home="123-4"), None),
        (keys("Kotakeridae", born="1950-01-01", home="123-4"), None),
    ],
)
def test_two_of_name_birth_and_home_make_a_proposal(other, expected):
    she = keys("Takedarieko", "高田 理絵子", "1980-11-05", "123-4")
    assert proposals({"a": she, "b": other}) == ({("a", "b"): expected} if expected else {})
