"""Arithmetic coding: a choice that holds `size` of `total` shares costs log2(total / size) bits."""

_WORD_BYTES = 8
_WORD_BITS = 8 * _WORD_BYTES
_WORD = 1 << _WORD_BITS


class Encoder:
    """Turns a sequence of weighted choices into bytes."""

    def __init__(self) -> None:
        self._words: list[int] = []  # one may exceed a word, and carries when they are joined
        self._low = 0
        self._range = _WORD * _WORD

    def put(self, start: int, size: int, total: int) -> None:
        """Write the choice that holds `size` of `total` shares, beginning at `start`."""
        step = self._range // total
        self._low += step * start
        self._range = step * size
        if self._range < _WORD:
            word, rest = divmod(self._low, _WORD)
            self._words.append(word)
            self._low = rest << _WORD_BITS
            self._range <<= _WORD_BITS

    def finish(self) -> bytes:
        """Return the shortest bytes that, followed by zeros, lie within the final range."""
        words = b"".join((word % _WORD).to_bytes(_WORD_BYTES) for word in self._words)
        carries = b"".join((word // _WORD).to_bytes(_WORD_BYTES) for word in self._words)
        value = int.from_bytes(words) + (int.from_bytes(carries) << _WORD_BITS)
        value = (value << 2 * _WORD_BITS) + self._low
        spare = (self._range.bit_length() - 1) // 8
        length = (len(self._words) + 2) * _WORD_BYTES - spare
        return (-(-value >> 8 * spare)).to_bytes(length)


class Decoder:
    """Reads back the choices that an encoder wrote.

    It raises ValueError on bytes that no encoder wrote.
    """

    def __init__(self, data: bytes) -> None:
        self._data = data + bytes(2 * _WORD_BYTES)
        self._position = 2 * _WORD_BYTES
        self._value = int.from_bytes(self._data[: self._position])
        self._range = _WORD * _WORD
        self._step = 1

    def peek(self, total: int) -> int:
        """Return which of `total` shares comes next. Follow it with `take`."""
        self._step = self._range // total
        if (share := self._value // self._step) >= total:
            raise ValueError("a choice is out of range")
        return share

    def take(self, start: int, size: int) -> None:
        """Consume the choice that holds `size` shares, beginning at `start`."""
        self._value -= self._step * start
        self._range = self._step * size
        if self._range < _WORD:
            word = self._data[self._position : self._position + _WORD_BYTES]
            if len(word) < _WORD_BYTES:
                raise ValueError("the data ends early")
            self._position += _WORD_BYTES
            self._value = self._value << _WORD_BITS | int.from_bytes(word)
            self._range <<= _WORD_BITS
