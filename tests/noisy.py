"""A serial line that drops, cuts, garbles and repeats what passes along it."""


class NoisyWire:
    def __init__(self, wire, random, damaged_share):
        self.damaged = 0
        self.unplugged = False
        self._wire, self._random, self._damaged_share = wire, random, damaged_share

    @property
    def in_waiting(self):
        return self._wire.in_waiting

    def read(self, size=1):
        return self._damage(self._wire.read(size))

    def write(self, data):
        return self._wire.write(self._damage(data))

    def _damage(self, data):
        if self.unplugged:
            raise OSError("unplugged")
        if len(data) < 2 or self._random.random() > self._damaged_share:
            return data
        self.damaged += 1
        cut = self._random.randrange(len(data))
        garbled = data[:cut] + self._random.randbytes(20) + data[cut:]
        return self._random.choice([b"", data[:cut], garbled, data + data])
