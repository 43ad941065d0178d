"""What a roster says has become of a person, and who may be told. In doubt, nobody is found safe."""

import functools
import re
from collections.abc import Iterable, Mapping
from enum import Enum

from console.text import fold

ARRIVED = "arrived"  # the time of registering, once the record's own time is that of leaving


class StatusTopic(Enum):
    """The kinds of column that may change while the person stays the same.

    The first to fit a heading wins.
    """

    SECRECY = (
        "非公[開表]|非開示|confidential|(公[開表]|開示|回答|提供).*(しない|不可$|拒否|不同意)"
        "|(?<![a-z])dv"
    )
    CONSENT = (
        "^(?!.*(番号|[先者日]|日時)$).*"
        "(公[開表]|開示|情報提供|照会|問い?合わ?せ.*(回答|可否|同意)|disclos)"
    )
    LEAVING = "^(退[所去出]|転出)(済み?|状況|の?有無|(年月)?日時?)?$|^(has_?left|left_?(on|at))$"
    FATE = "^安否(状況|情報|区分|確認(状況|結果)?)?$|^safety_?(status)?$"


_NO = re.compile(r"0|false|no?|[×✕x-]|いいえ|[無否]|[な無]し|不要|(希望)?しない")
_YES = re.compile(
    r"1|true|y(es)?|ok|[○〇◯●◎レ✓✔☑可有]|はい|[あ有]り|する|(同意|希望|公[開表])(可|する|あり|済み?)?"
)
_STAYS = re.compile("^未|予定|[在入]所|滞在|避難中|^[‐―—−ー]$")
_LOST = re.compile("(行方|安否|所在)不明者?|安否未確認|死亡(確認|者)?|死去|missing|deceased|dead")
_FOUND = re.compile(
    "無事|済|生存|避難|在[宅所]|[入退][院所]|[負軽重等][傷症]|けが|ケガ|怪我|safe|injured|alive"
)
_DOUBTED = re.compile("不明|未|確認中|死|不通|[取と]れ|つか|でき[なず]|[?]|かも|not|un")


@functools.lru_cache(maxsize=1024)
def topic_of(heading: str) -> StatusTopic | None:
    """Return what a heading says about a person's status, if anything."""
    plain = fold(heading)
    return next((topic for topic in StatusTopic if re.search(topic.value, plain)), None)


def is_changeable(heading: str) -> bool:
    """Return whether a column may change while the person stays the same."""
    return heading == ARRIVED or topic_of(heading) is not None


class SafetyStatusColumns:
    """Reads a roster's columns on safety, leaving and confidentiality.

    A blank means no where other rows of its column say yes, and nothing where none does.
    """

    def __init__(self, headings: Iterable[str], rows: Iterable[Mapping[str, str]]) -> None:
        self._topics = {heading: topic for heading in headings if (topic := topic_of(heading))}
        said = {(h, fold(row.get(h, ""))) for row in rows for h in self._topics}
        self._ticked = {h for h, word in said if _YES.fullmatch(word) or _is_found(word)}
        self.says_who_is_found = any(
            self._topics[heading] is StatusTopic.FATE for heading in self._ticked
        )

    def _said(self, topic: StatusTopic, row: Mapping[str, str]) -> dict[str, str]:
        words = {h: fold(row.get(h, "")) for h, about in self._topics.items() if about is topic}
        counts_blanks = topic in (StatusTopic.CONSENT, StatusTopic.FATE)
        return {h: w for h, w in words.items() if w or (counts_blanks and h in self._ticked)}

    def is_confidential(self, row: Mapping[str, str]) -> bool | None:
        """Return whether enquirers must not be told, or None if the row does not say.

        One refusal is enough, and consent must be plain.
        """
        wishes = [not _NO.fullmatch(word) for word in self._said(StatusTopic.SECRECY, row).values()]
        wishes += [
            not _YES.fullmatch(word) for word in self._said(StatusTopic.CONSENT, row).values()
        ]
        return any(wishes) if wishes else None

    def leaving(self, row: Mapping[str, str]) -> dict[str, bool]:
        """Return each text about leaving, and whether it says that the person has left."""
        return {
            row[heading]: not (_NO.fullmatch(word) or _STAYS.search(word))
            for heading, word in self._said(StatusTopic.LEAVING, row).items()
        }

    def unaccounted(self, row: Mapping[str, str], others: Iterable[str]) -> str | None:
        """Return the heading that says that the person has not been found, if any.

        `others` are searched for it too.
        """
        doubts = [h for h, word in self._said(StatusTopic.FATE, row).items() if not _is_found(word)]
        doubts += [heading for heading in others if _LOST.fullmatch(fold(row.get(heading, "")))]
        return next(iter(doubts), None)


def _is_found(word: str) -> bool:
    is_ticked = word in ("○", "〇", "◯", "◎", "✓", "レ", "ok", "安")
    return is_ticked or (bool(_FOUND.search(word)) and not _DOUBTED.search(word))
