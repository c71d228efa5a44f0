"""The DPMP herder refitted to the study's mean paths. The manual gives the command that makes these values."""

from typing import ClassVar

from agents.herders.dpmp.herder import DpmpHerder, DpmpParameters
from agents.parameters import Parameters


class RefitHerder(DpmpHerder):
    """Bows outward earlier and turns in more tightly than the published herder, and keeps off the walls."""

    defaults: ClassVar[Parameters] = DpmpParameters(
        b=4.9594,
        k_g=29.438,
        c1=0.22031,
        c2=0.46482,
        k_o=48.947,
        c3=1.9138,
        c4=0.019189,
        c5=1.2777,
        c6=0.017621,
        offset=6.8556,
        wall_gain=1.5147,
        wall_decay=0.21979,
        release_share=0.62859,
    )
