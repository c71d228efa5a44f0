"""Stands in for pylsl, and keeps what is sent. Nothing here touches a network."""

import itertools
import json
from xml.etree import ElementTree

AHEAD_S = 5000.0


class _Description:
    def __init__(self, element):
        self.element = element

    def append_child(self, name):
        return _Description(ElementTree.SubElement(self.element, name))

    def append_child_value(self, name, value):
        ElementTree.SubElement(self.element, name).text = value
        return self


class _Info:
    def __init__(self, name, kind, channels, rate, form, source_id):
        self.name, self.channels, self.rate, self.source_id = name, channels, rate, source_id
        self.xml = ElementTree.Element("desc")

    def desc(self):
        return _Description(self.xml)


class FakeLsl:
    """Its clock is `AHEAD_S` ahead of the window's. `fault` is raised by each push."""

    StreamInfo = _Info

    def __init__(self, window):
        self.window, self.infos, self.markers, self.states = window, [], [], []
        self.fault, self.heard, self._readings = None, False, itertools.count()

    def local_clock(self):
        return self.window.now() + AHEAD_S + 1e-10 * next(self._readings)

    def StreamOutlet(self, info, **options):  # noqa: N802 - pylsl's name
        self.infos.append(info)
        return self

    def have_consumers(self):
        return self.heard

    def push_sample(self, sample, stamp):
        self._keep(self.markers, {**json.loads(sample[0]), "stamp": stamp})

    def push_chunk(self, samples, stamp):
        labels = [each.text for each in self.infos[-1].xml.iter("label")]
        self._keep(self.states, {**dict(zip(labels, samples[0], strict=True)), "stamp": stamp})

    def names(self):
        return [each.get("step", each["marker"]) for each in self.markers]

    def _keep(self, kept, sample):
        if self.fault:
            raise self.fault
        kept.append(sample)
