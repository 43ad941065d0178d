import hashlib
import lzma
import random
import zlib

import pytest

from console.roster import paper
from console.roster.frames import pack, unpack
from console.roster.person import Person, RosterError
from tests.rosters import people

TAKEDA = Person("Takedarieko", "2", "7530831", "123-4", "1980-11-05")
AWKWARD = [
    TAKEDA,
    TAKEDA,
    Person(),
    Person(
        "たけだ　りえこ", "2", "0600001", "0012-00", "1899-12-31", (("kanji_name", "髙橋 𠮷子"),)
    ),
    Person("ﾀｹﾀﾞ ﾘｴｺ", "", "753-0831", "甲１２３番地", "1980-02-30"),
    Person("サトウユウコ", "9", "7530831", "", "2024-02-29", (("shelter", "第1避難所"),)),
    Person(
        "TAKEDA Rieko", "0", "", "1-2-3-4-5", "昭和55年頃", (("time", "2024-01-01T16:10:00+09:00"),)
    ),
    Person(' O\'Brien-McDonald,  "Jr"\n', "x", "SW1A 1AA", "9" * 30, "19801105"),
    Person("İß😀\0" * 50, "1", "0000000", "0", "0001-01-01", (("", "=1+1"), ("b", ""))),
]


def test_the_papers_codec_gives_the_groups_of_its_table_2():
    found = paper.groups(TAKEDA, 2008)
    without_separators = [*found[:11], *(group for group in found[11:] if group < 100)]
    assert bytes(without_separators[:11]).hex().upper() == "54616B6564617269656B6F"
    assert without_separators[11:] == [2, 7, 53, 8, 31, 1, 23, 4, 28, 11, 5]
    assert (7 * len(without_separators), max(found) < 128) == (154, True)


def test_the_papers_codec_gives_back_what_fits_it_in_order():
    rows = [*people(200), Person("Zed O'Day", "0", "0010000", "0-100-7", "1901-01-01"), Person()]
    assert unpack(pack(rows, "paper")).people == rows


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"name": "竹田"}, "romaji or kana"),
        ({"block": "012"}, "block number"),
        ({"postal_code": "753"}, "seven digits"),
        ({"birth_date": "1980-02-30"}, "date of birth"),
        ({"birth_date": "2999-01-01"}, "an age"),
    ],
)
def test_the_papers_codec_refuses_by_name_what_it_would_change(change, cause):
    with pytest.raises(RosterError, match=f"person 2: .*{cause}"):
        pack([TAKEDA, TAKEDA._replace(**change)], "paper")


@pytest.mark.parametrize("rows", [[], [TAKEDA], AWKWARD], ids=len)
def test_the_default_codec_keeps_every_value(rows):
    found = unpack(pack(rows))
    assert (sorted(found.people), found.lost) == (sorted(rows), 0)


@pytest.mark.parametrize("seed", range(20))
def test_any_text_survives(seed):
    rng = random.Random(seed)
    pieces = [*"0019-- 　aAnあゃンｶﾞ竹\n", "Sato", "yuko", "1980-11-05", "7530831"]

    def text():
        return "".join(rng.choices(pieces, k=rng.choice([0, 1, 1, 2, 5])))

    def extras():
        return tuple((rng.choice(["kanji_name", "x"]), text()) for _n in range(rng.randrange(3)))

    rows = [Person(text(), text(), text(), text(), text(), extras()) for _n in range(90)]
    assert sorted(unpack(pack(rows)).people) == sorted(rows)


def test_a_small_batch_of_common_names_is_far_smaller_than_under_xz():
    names = ["Sato Yuko", "Suzuki Hiroshi", "Tanaka Keiko", "Ito Makoto", "Kato Ai", "Mori Ren"]
    rows = [person._replace(name=name) for person, name in zip(people(6), names, strict=True)]
    text = "\n".join(",".join(row[:-1]) for row in rows).encode()
    assert len(pack(rows)) < 0.55 * len(lzma.compress(text))


@pytest.mark.parametrize("codec", ["default", "paper"])
def test_damage_anywhere_loses_one_frame_and_invents_nobody(codec):
    rows, rng = people(256), random.Random(1)
    packed = pack(rows, codec)
    for place in [0, 3, 7, 14, 18, len(packed) - 1, *rng.sample(range(len(packed)), 8)]:
        harm = rng.choice([bytes([packed[place] ^ 1 << rng.randrange(8)]), b""])
        found = unpack(packed[:place] + harm + packed[place + 1 :])
        assert (len(found.people), found.lost) == (192, 64)
        assert set(found.people) < set(rows)


def test_a_cut_end_is_counted_and_a_second_copy_fills_the_gaps():
    rows = people(256)
    packed = pack(rows)
    assert unpack(packed[:-10]).lost == 64
    found = unpack(packed[:-10] + packed[10:] + pack([TAKEDA]))
    assert (sorted(found.people), found.lost) == (sorted([*rows, TAKEDA]), 0)


def test_nonsense_under_a_good_checksum_is_only_damage():
    frame, rng = pack(people(20)), random.Random(1)
    for _attempt in range(50):
        forged = frame[:20] + rng.randbytes(len(frame) - 24)
        found = unpack(forged + zlib.crc32(forged).to_bytes(4))
        assert len(found.people) + found.lost == 20


def test_something_else_is_refused():
    with pytest.raises(RosterError, match="not a packed roster"):
        unpack(b"name,sex\n")


def test_the_format_has_not_changed():
    """Files in the field depend on the models and the lexicon. A change needs a new codec number."""
    packed = pack([*AWKWARD, *people(300)])
    assert hashlib.sha256(packed).hexdigest()[:16] == "8a6defa7f94d66a7"
