"""A recorder: prints as JSON all that both streams carry, once they have ended. Run it only through `isolated`."""

import json
import sys

from tests.game.markers.isolation import pylsl_on_loopback_alone


def main():
    pylsl, inlets, heard = pylsl_on_loopback_alone(), {}, {"markers": [], "state": []}
    for name in heard:
        (found,) = pylsl.resolve_byprop("name", f"Herdlab {name}", timeout=200)
        inlets[name] = pylsl.StreamInlet(found, recover=False)
    description = inlets["state"].info(60)
    for inlet in inlets.values():
        inlet.open_stream(60)
    while inlets:
        for name, inlet in list(inlets.items()):
            try:
                while (pulled := inlet.pull_sample(timeout=0.002))[0] is not None:
                    heard[name].append([*pulled, pylsl.local_clock()])
            except pylsl.util.LostError:
                del inlets[name]
    json.dump(
        {**heard, "labels": description.get_channel_labels(), "units": description.get_channel_units()}, sys.stdout
    )


if __name__ == "__main__":
    main()
